"""Fields that several routes share."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from allocation.files import limits
from allocation.files.cell_types import CellType
from allocation.files.formats.cells import Number
from allocation.files.labels import parse_text, tidy
from allocation.files.tables import ColumnSpec, TableSpec
from allocation.models.rounds import MAX_SEED, MAX_SLACK
from allocation.store.rows import as_row

_SCHEMAS: dict[Any, dict[str, Any]] = {
    int: {"type": "integer", "minimum": 0, "maximum": limits.COUNT},
    Fraction: {"type": "string", "example": "40%"},  # As text a share stays exact.
}


class _Text(serializers.CharField):
    """Refuses a long text in the words of the files and the forms. The services judge the rest."""

    def to_internal_value(self, data: Any) -> str:
        text = super().to_internal_value(data)
        if self.max_length and len(text) > self.max_length:
            return _parsed(partial(parse_text, self.max_length), tidy(text))
        return text


class _Cell(serializers.Field):
    """Takes what a cell of a file takes."""

    def __init__(self, type: CellType, **options: Any) -> None:
        super().__init__(**options)
        self.type = type

    def to_internal_value(self, data: Any) -> Any:
        text = tidy(str(data))
        # In a number, unlike a text, the point of 1.234 cannot be a separator of thousands.
        is_number = isinstance(data, float) and self.type.holds is int
        return _parsed(self.type.parse, Number(text) if is_number else text)

    def to_representation(self, value: Any) -> Any:
        return value


class RowSerializer(serializers.Serializer):
    # A field for each column, but for an id, which cannot change. A docstring would show in every subclass's schema.
    table: TableSpec

    def get_fields(self) -> dict[str, serializers.Field]:
        columns = {column.field: self._field(column) for column in self.table.columns if column.field != "id"}
        return columns | super().get_fields()

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        stars = [column.field for column in self.table.columns if column.star]
        return data | {field: None for field in stars if tidy(data.get(field, "")) == "*"}

    def to_representation(self, instance: Any) -> dict[str, Any]:
        return super().to_representation(vars(instance) | self.table.cells(as_row(self.table, instance)))

    def _field(self, column: ColumnSpec) -> serializers.Field:
        type, required = column.type, self.table.requires(column)
        options: dict[str, Any] = {"default": "*"} if column.star else {"required": required}
        if type.length:
            return _Text(max_length=type.length, allow_blank=not required, **options)
        nullable = not required and self.table.row._field_defaults[column.field] is None
        field: Any = _Cell(type, allow_null=nullable, **options)
        schema = {"type": "string", "enum": type.choices} if type.choices else _SCHEMAS[type.holds]
        return extend_schema_field(dict(schema))(field)


def _parsed(parse: Callable[[str], Any], text: str) -> Any:
    try:
        return parse(text)
    except ValueError as fault:
        raise serializers.ValidationError(str(fault)) from None


def code(**options: Any) -> serializers.CharField:
    return _Text(max_length=limits.ID_LENGTH, **options)


def text(**options: Any) -> serializers.CharField:
    options = {"allow_blank": True, "required": False, **options}
    return _Text(max_length=limits.NAME_LENGTH, **options)


def count(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(**{"min_value": 0, "max_value": limits.COUNT, **options})


def seed() -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=MAX_SEED, required=False)


def slack() -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=MAX_SLACK, required=False)


class Flag(serializers.BooleanField):
    """Left out of a form it stays out, where a plain one would become false."""

    default_empty_html = serializers.empty


class AttributesField(serializers.DictField):
    """A row's groups, as the values of each attribute."""

    def __init__(self, **options: Any) -> None:
        super().__init__(child=serializers.ListField(child=code()), **options)

    def to_representation(self, groups: Any) -> dict[str, list[str]]:
        values: dict[str, list[str]] = {}
        for group in groups:
            values.setdefault(group.attribute, []).append(group.value)
        return values


class ReasonSerializer(serializers.Serializer):
    reason = text(help_text="Recorded in the activity log.")
