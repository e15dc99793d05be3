from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import F


def fill(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Until now, every change to the inputs counted as one to what the engine reads."""
    for name in "Round", "Run", "Event":
        rows = apps.get_model("allocation", name).objects.using(schema_editor.connection.alias)
        rows.update(problem_revision=F("inputs_revision"))


class Migration(migrations.Migration):
    dependencies = [("allocation", "0004_problem_revision")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
