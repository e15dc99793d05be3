"""A failed sign-in used to be stored with the page that it led to, whose address can hold a searched name."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def forget(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    attempts = apps.get_model("axes", "AccessAttempt").objects.using(schema_editor.connection.alias)
    attempts.update(get_data="", post_data="")


class Migration(migrations.Migration):
    dependencies = [("accounts", "0001_initial"), ("axes", "0009_add_session_hash")]

    operations = [migrations.RunPython(forget, migrations.RunPython.noop)]
