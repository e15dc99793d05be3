"""Forms for one row of a table. They turn text into rows; the services judge the rows."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import groupby
from typing import Any

from django import forms
from django.utils.text import capfirst

from allocation.engine.model import Group
from allocation.files import limits
from allocation.files.cell_types import CellType
from allocation.files.choice_lists import in_quotes, read_quoted
from allocation.files.inputs import CommitteeRow, Person, fold
from allocation.files.labels import tidy
from allocation.files.tables import COMMITTEES, PINS, ROSTER, ColumnSpec, TableSpec
from allocation.files.values import format_share, quote
from allocation.models import Pin, Round
from allocation.queries.lookups import CommitteeNames, committee_groups
from allocation.views.concurrent_edits import MergingForm

SUGGESTED_VALUES = 200
"""The most values of one attribute that a field offers; any other can be typed."""


class CellField(forms.Field):
    """Takes what a cell of a file takes."""

    def __init__(self, type: CellType, **options: Any) -> None:
        super().__init__(**options)
        self.type = type

    def to_python(self, value: Any) -> Any:
        try:
            return self.type.parse(tidy("" if value is None else str(value)))
        except ValueError as fault:
            raise forms.ValidationError(str(fault)) from None

    def prepare_value(self, value: Any) -> str:
        return format_share(value) if isinstance(value, Fraction) else value


class RowForm(MergingForm, forms.Form):
    """A field for each column of `table`. It edits `row`, or else starts a new one from `initial`.

    `suggestions` holds the options of each <datalist> that the fields name.
    """

    table: TableSpec
    widgets: dict[str, forms.Widget] = {}

    def __init__(self, data: Any, round: Round, row: Any = None, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, initial=row._asdict() if row else initial)
        self.round, self.current = round, row
        self.suggestions: dict[str, list[str]] = {}
        self.fields = {column.field: self._field(column) for column in self.table.columns} | self.fields
        if "committee" in self.fields:
            self.suggest("committee", CommitteeNames(round).texts())
        if row and "id" in self.fields:
            self.fields["id"].disabled, self.fields["id"].help_text = True, "An id cannot change."

    @property
    def column_fields(self) -> list[forms.BoundField]:
        return [self[field] for field in self.table.fields]

    def row(self) -> Any:
        """The row as it stands, with the user's changes."""
        edits = self.edits() if self.current else self.cleaned_data
        values = {}
        for column in self.table.columns:
            if column.field in edits:
                value = edits[column.field]
                values[column.field] = None if column.star and tidy(value) in ("", "*") else value
        return self.current._replace(**values) if self.current else self.table.row(**values)

    def suggest(self, field: str, options: list[str]) -> None:
        self.suggestions[f"{field}-options"] = options
        self.fields[field].widget.attrs |= {"list": f"{field}-options", "autocomplete": "off"}

    def values_by_attribute(self) -> dict[str, list[str]]:
        values: dict[str, list[str]] = {attribute: [] for attribute in self.round.attributes}
        for attribute, value in self.round.groups.order_by("-size").values_list("attribute", "value"):
            values[attribute].append(value)
        return {attribute: sorted(found[:SUGGESTED_VALUES]) for attribute, found in values.items()}

    def _field(self, column: ColumnSpec) -> forms.Field:
        words = self.round.words._asdict()
        label = column.label or capfirst(words.get(column.type.refers_to)) or column.role.label
        widget = self.widgets.get(column.field)
        if column.star:
            widget = forms.TextInput({"placeholder": f"Every {label.lower()}"})
        elif column.type.holds is int:
            widget = forms.NumberInput({"min": 0, "max": limits.COUNT})
        options: dict[str, Any] = {"label": label, "help_text": column.help.format_map(words), "widget": widget}
        options["required"] = self.table.requires(column) and not column.star
        options["initial"] = self.table.row._field_defaults.get(column.field)
        # Text is left to the services, which judge only what has changed.
        return forms.CharField(**options) if column.type.length else CellField(column.type, **options)


class GroupedForm(RowForm):
    """For a row that has groups: it can add a field for each attribute."""

    attributes: dict[str, str]
    """By the name of its field."""

    def add_attributes(self, values: Mapping[str, list[str]]) -> None:
        """`values` are those to suggest, by attribute."""
        self.attributes = {f"attribute{number}": attribute for number, attribute in enumerate(values)}
        for field, attribute in self.attributes.items():
            self.fields[field] = forms.CharField(label=capfirst(attribute), required=False)
            self.suggest(field, values[attribute])
            if self.current:
                self.initial[field] = "; ".join(value for name, value in self.current.groups if name == attribute)

    def key(self, name: str) -> str:
        # An import can reorder the attributes, and so renumber their fields.
        return f"attribute {self.attributes[name]}" if name in self.attributes else name

    @property
    def attribute_fields(self) -> list[forms.BoundField]:
        return [self[field] for field in self.attributes]


def _groups(attribute: str, typed: str) -> list[Group]:
    return [Group(attribute, value) for value in typed.split(";") if value.strip()]


class CandidateForm(GroupedForm):
    table = ROSTER
    gone_error = (
        "This person was removed or erased while you had it open, so nothing was saved. "
        "Save again to add them anew, unless they asked to be forgotten."
    )

    choices = forms.CharField(
        required=False,
        widget=forms.Textarea({"rows": 6}),
        help_text="One a line, best first, by name or id. Put = between those that are tied.",
    )
    open_to_all = forms.BooleanField(required=False)

    def __init__(self, data: Any, round: Round, person: Person | None = None) -> None:
        super().__init__(data, round, person)
        self.names = CommitteeNames(round)
        self.fields["open_to_all"].label = f"May join any {round.words.committee}, with no order of preference"
        self.add_attributes(self.values_by_attribute())
        if person:
            self.initial.update(choices=self._lines(person.choices or {}), open_to_all=person.choices is None)

    def clean_choices(self) -> dict[str, int]:
        choices: dict[str, int] = {}
        for rank, line in enumerate(self.cleaned_data["choices"].splitlines(), 1):
            for text in self._tier(line):
                if text in choices:
                    raise forms.ValidationError(f"{quote(text)} is chosen twice. Keep one of the two.")
                choices[text] = rank
        return choices

    def clean(self) -> None:
        if self.cleaned_data.get("open_to_all") and self.cleaned_data.get("choices"):
            self.add_error("open_to_all", "Either list their choices or tick this, not both.")

    def person(self) -> Person:
        """The person as they stand, with the user's changes."""
        data, person = self.cleaned_data, self.row()
        edits = self.edits() if self.current else data
        if self.current and "login" not in self.data:
            # A script written before there were logins must not clear them.
            person = person._replace(login=self.current.login)
        if "open_to_all" in edits or "choices" in edits:
            person = person._replace(choices=None if data["open_to_all"] else data["choices"])
        groups: list[Group] = []
        for field, attribute in self.attributes.items():
            if field in edits:
                groups += _groups(attribute, edits[field])
            else:
                groups += [group for group in person.groups if group.attribute == attribute]
        return person._replace(groups=tuple(groups))

    def _lines(self, choices: Mapping[str, int]) -> str:
        lines = []
        for _, tier in groupby(choices, choices.get):
            texts = list(map(self.names.text, tier))
            plain = " = ".join(texts)
            # An id may itself hold an equals sign.
            lines.append(plain if self._tier(plain) == texts else " = ".join(map(in_quotes, texts)))
        return "\n".join(lines)

    def _tier(self, line: str) -> list[str]:
        """The committees that one line of the choices names."""
        quoted = read_quoted(line.strip(), self.names)
        if quoted and max(quoted.values()) == 1:
            return list(quoted)
        return list(filter(None, map(str.strip, [line] if line in self.names else line.split("="))))


class CommitteeForm(GroupedForm):
    table = COMMITTEES

    new_attribute = forms.CharField(label="Column", required=False, help_text="Such as supervisor, period or room.")
    new_value = forms.CharField(label="Its value", required=False)

    def __init__(self, data: Any, round: Round, row: CommitteeRow | None = None) -> None:
        super().__init__(data, round, row)
        self.add_attributes(
            {name: sorted(values)[:SUGGESTED_VALUES] for name, values in committee_groups(round).items()}
        )

    def clean(self) -> None:
        attribute, value = (self.cleaned_data.get(name, "") for name in ("new_attribute", "new_value"))
        if value and not attribute:
            self.add_error("new_attribute", "Name the column that this value is for.")
        elif attribute and not _groups(attribute, value):
            self.add_error("new_value", f"Give this {self.round.words.committee} a value in the new column.")
        elif fold(attribute) in map(fold, self.attributes.values()):
            self.add_error("new_attribute", "There is already such a column. Fill it in above.")

    def row(self) -> CommitteeRow:
        """Its groups are those of the attributes that the user changed, with a blank value for one that is cleared."""
        edits = self.edits() if self.current else self.cleaned_data
        groups = _groups(self.cleaned_data["new_attribute"], self.cleaned_data["new_value"])
        for field, attribute in self.attributes.items():
            # A post that lacks the field must not clear it.
            if field in edits and field in self.data:
                groups += _groups(attribute, edits[field]) or [Group(attribute, "")]
        return super().row()._replace(groups=tuple(groups))


class PinForm(RowForm):
    table = PINS
    widgets = {
        "rule": forms.RadioSelect(
            choices=[
                (Pin.Rule.PIN.value, "Pin: hold a place for them. It cannot form without them."),
                (Pin.Rule.BAR.value, "Bar: never place them there."),
            ]
        )
    }
    reason = forms.CharField(max_length=limits.NAME_LENGTH, required=False, help_text="For the activity log.")
