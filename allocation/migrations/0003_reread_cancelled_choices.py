from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import F


def reread(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Snapshots used to leave out choices of cancelled committees. Have such rounds read, and reported on, afresh."""
    database = schema_editor.connection.alias
    cancelled = apps.get_model("allocation", "Committee").objects.using(database).filter(state="cancelled")
    rounds = apps.get_model("allocation", "Round").objects.using(database).filter(pk__in=cancelled.values("round"))
    snapshots = apps.get_model("allocation", "Snapshot").objects.using(database)
    snapshots.filter(round__in=rounds).update(inputs_revision=None)
    rounds.update(revision=F("revision") + 1)


class Migration(migrations.Migration):
    dependencies = [("allocation", "0002_candidate_login")]

    operations = [migrations.RunPython(reread, migrations.RunPython.noop)]
