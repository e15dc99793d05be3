"""Between the rows of any table and its model, which has a field for each column.

There an id is `code`, a row of another table is a foreign key, and a `*` is null or blank.
"""

from collections.abc import Collection
from operator import attrgetter
from typing import Any

from django.apps import apps
from django.db.models import Model, QuerySet

from allocation.files.inputs import fold
from allocation.files.tables import COMMITTEES, ColumnSpec, TableSpec
from allocation.models import Round

FEW_CODES = 5000
"""Past this many, reading every id is quicker than naming them in a query."""


def stored(round: Round, table: TableSpec) -> QuerySet[Any]:
    model = apps.get_model("allocation", table.noun)
    return model.objects.filter(**{"round" if hasattr(model, "round") else "committee__round": round})


def keys_by_code(rows: QuerySet[Any], codes: Collection[str]) -> dict[str, int]:
    """The primary key of each of these candidates or committees."""
    pairs = rows.order_by().values_list("folded", "pk")
    keys = dict(pairs if len(codes) > FEW_CODES else pairs.filter(folded__in=map(fold, codes)))
    return {code: keys[fold(code)] for code in codes}


def lookup(column: ColumnSpec) -> str:
    """How a query names the column."""
    if column.type.refers_to:
        return f"{column.field}__code"
    return "code" if column.field == "id" else column.field


def load_rows(table: TableSpec, rows: QuerySet[Any]) -> tuple[Any, ...]:
    stars = {column.field: lambda text: text or None for column in table.columns if column.star}
    cells = rows.values_list(*map(lookup, table.columns), *_beside_columns(table))
    return tuple(table.row(*row) for row in table.convert(cells, stars))


def as_row(table: TableSpec, instance: Model) -> Any:
    values = {field: getattr(instance, field) for field in _beside_columns(table)}
    for column in table.columns:
        starred = column.star and not getattr(instance, column.field)
        values[column.field] = None if starred else attrgetter(lookup(column).replace("__", "."))(instance)
    return table.row(**values)


def model_fields(table: TableSpec, row: Any) -> dict[str, Any]:
    """The reverse of `as_row`, but for the foreign keys."""
    values = ((column, getattr(row, column.field)) for column in table.columns if not column.type.refers_to)
    columns = {lookup(column): (value or "") if column.star else value for column, value in values}
    return columns | {field: getattr(row, field) for field in _beside_columns(table)}


def _beside_columns(table: TableSpec) -> tuple[str, ...]:
    """A committee's attributes are any number of columns in a file, and one field of its row and its model."""
    return ("groups",) if table is COMMITTEES else ()
