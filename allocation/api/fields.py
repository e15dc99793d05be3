"""Fields that several routes share."""

from fractions import Fraction
from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema_field
from rest_framework import serializers

from allocation.files import limits
from allocation.files.labels import length_fault
from allocation.files.values import format_share, parse_share
from allocation.models.rounds import MAX_SEED, MAX_SLACK

ID_IN_PATH = OpenApiParameter("id", str, OpenApiParameter.PATH, description="The id in your files.")


class _Text(serializers.CharField):
    """Refuses a long text in the words of the files and the forms. The services judge the rest."""

    def to_internal_value(self, data: Any) -> str:
        text = super().to_internal_value(data)
        if self.max_length and (fault := length_fault(text, self.max_length)):
            raise serializers.ValidationError(fault)
        return text


def code(**options: Any) -> serializers.CharField:
    return _Text(max_length=limits.ID_LENGTH, **options)


def text(**options: Any) -> serializers.CharField:
    options = {"allow_blank": True, "required": False, **options}
    return _Text(max_length=limits.NAME_LENGTH, **options)


def count(**options: Any) -> serializers.IntegerField:
    options = {"min_value": 0, "max_value": limits.COUNT, "required": False, "allow_null": True, **options}
    return serializers.IntegerField(**options)


def seed() -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=MAX_SEED, required=False)


def slack() -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=MAX_SLACK, required=False)


class Flag(serializers.BooleanField):
    """Left out of a form it stays out, where a plain one would become false."""

    default_empty_html = serializers.empty


@extend_schema_field({"type": "string", "nullable": True, "example": "40%"})
class Share(serializers.Field):
    """`0.4`, `40%` or `2/5`, as text so that it stays exact."""

    def __init__(self) -> None:
        super().__init__(required=False, allow_null=True)

    def to_internal_value(self, data: Any) -> Fraction | None:
        try:
            return parse_share(str(data))
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None

    def to_representation(self, value: Fraction) -> str:
        return format_share(value)


class ReasonSerializer(serializers.Serializer):
    reason = text(help_text="Recorded in the activity log.")
