from collections import defaultdict
from typing import Any

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from allocation.files.naming import name_people
from allocation.reports.withholding import singles_out


def find_withheld_attributes(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Earlier runs count too: they keep people who have been removed, and columns that have been replaced."""

    def rows(model: str, **conditions: Any) -> Any:
        manager = apps.get_model("allocation", model)._base_manager
        return manager.using(schema_editor.connection.alias).filter(**conditions).order_by()

    for round in rows("Round").values_list("pk", flat=True):
        now: dict[str, dict[str, int]] = defaultdict(dict)
        ever: dict[str, dict[str, int]] = defaultdict(dict)
        singling: set[str] = set()
        for attribute, value in rows("Quota", round=round).exclude(value="").values_list("attribute", "value"):
            ever[attribute][value] = 0
        for report in rows("Run", round=round, report__isnull=False).values_list("report", flat=True).iterator(1):
            singling.update(report["withheld_attributes"])
            for group in report["groups"]:
                if group["value"] is not None:
                    ever[group["attribute"]][group["value"]] = group["people"]
        for attribute, value, size in rows("Group", round=round).values_list("attribute", "value", "size"):
            now[attribute][value] = ever[attribute][value] = size or 1
        singling = (singling - now.keys()) | {name for name, sizes in now.items() if singles_out(sizes.values())}

        people = {row[0]: row for row in rows("Candidate", round=round).values_list("code", "name", "email", "login")}
        for code, name in rows("RunPlacement", run__round=round).values_list("candidate", "name").distinct():
            people.setdefault(code, (code, name, "", ""))
        naming = name_people(ever, people.values())

        for attribute in naming | singling:
            rows("WithheldAttribute").create(round_id=round, attribute=attribute, names_people=attribute in naming)


class Migration(migrations.Migration):
    dependencies = [("allocation", "0008_withheld_attribute")]

    operations = [migrations.RunPython(find_withheld_attributes, migrations.RunPython.noop)]
