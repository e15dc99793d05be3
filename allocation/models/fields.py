from fractions import Fraction
from typing import Any

from django.db import models

from allocation.engine.model import Group
from allocation.files.limits import ID_LENGTH
from allocation.files.limits import NAME_LENGTH as NAME_LENGTH

CODE_LENGTH = ID_LENGTH


class ShareField(models.Field):
    """An exact fraction, stored as text such as `1/3`."""

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *_: Any) -> Fraction | None:
        return self.to_python(value)

    def to_python(self, value: Any) -> Fraction | None:
        return None if value is None else Fraction(value)

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else str(Fraction(value))


class GroupsField(models.JSONField):
    """A tuple of groups, stored as a list of pairs."""

    def from_db_value(self, *args: Any) -> tuple[Group, ...]:
        return tuple(Group(*pair) for pair in super().from_db_value(*args) or ())
