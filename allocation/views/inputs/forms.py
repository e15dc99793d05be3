"""Forms for one candidate, committee, quota or pin. They turn text into rows; the services judge the rows."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import groupby
from typing import Any

from django import forms
from django.utils.text import capfirst

from allocation.engine.model import Group
from allocation.files import limits
from allocation.files.choice_lists import in_quotes, read_quoted
from allocation.files.inputs import CommitteeRow, Person, PinRow, QuotaRow
from allocation.files.values import format_share, parse_share, quote
from allocation.models import Pin, Round
from allocation.queries.lookups import CommitteeNames
from allocation.views.concurrent_edits import MergingForm

SUGGESTED_VALUES = 200
"""The most values of one attribute that a field offers; any other can be typed."""


class CountField(forms.IntegerField):
    def __init__(self, label: str, *, required: bool = False, min_value: int = 0, **kwargs: Any) -> None:
        super().__init__(label=label, required=required, min_value=min_value, max_value=limits.COUNT, **kwargs)


class ShareFormField(forms.Field):
    def to_python(self, value: str | None) -> Fraction | None:
        try:
            return parse_share(value or "")
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None

    def prepare_value(self, value: Any) -> str:
        return format_share(value) if isinstance(value, Fraction) else value


class RowForm(MergingForm, forms.Form):
    """`suggestions` holds the options of each <datalist> that the fields name."""

    def __init__(self, data: Any, round: Round, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, initial=initial)
        self.round = round
        self.suggestions: dict[str, list[str]] = {}

    def suggest(self, field: str, options: list[str]) -> None:
        self.suggestions[f"{field}-options"] = options
        self.fields[field].widget.attrs |= {"list": f"{field}-options", "autocomplete": "off"}

    def values_by_attribute(self) -> dict[str, list[str]]:
        values: dict[str, list[str]] = {attribute: [] for attribute in self.round.attributes}
        for attribute, value in self.round.groups.order_by("-size").values_list("attribute", "value"):
            values[attribute].append(value)
        return {attribute: sorted(found[:SUGGESTED_VALUES]) for attribute, found in values.items()}

    def fix_id(self) -> None:
        self.fields["id"].disabled = True
        self.fields["id"].help_text = "An id cannot change."


class CandidateForm(RowForm):
    gone_error = (
        "This person was removed or erased while you had it open, so nothing was saved. "
        "Save again to add them anew, unless they asked to be forgotten."
    )

    id = forms.CharField()
    name = forms.CharField(required=False)
    email = forms.CharField(label="E-mail", required=False)
    login = forms.CharField(required=False, help_text="For the Canvas file.")
    places = CountField("Places", required=True, initial=1)
    choices = forms.CharField(
        required=False,
        widget=forms.Textarea({"rows": 6}),
        help_text="One a line, best first, by name or id. Put = between those that are tied.",
    )
    open_to_all = forms.BooleanField(required=False)

    def __init__(self, data: Any, round: Round, person: Person | None = None) -> None:
        super().__init__(data, round, person._asdict() if person else None)
        self.current = person
        self.names = CommitteeNames(round)
        self.fields["places"].help_text = f"How many {round.words.committees} they may join."
        self.fields["open_to_all"].label = f"May join any {round.words.committee}, with no order of preference"
        self.attributes = {f"attribute{number}": attribute for number, attribute in enumerate(round.attributes)}
        values = self.values_by_attribute()
        for field, attribute in self.attributes.items():
            self.fields[field] = forms.CharField(label=capfirst(attribute), required=False)
            self.suggest(field, values[attribute])
            if person:
                self.initial[field] = "; ".join(group.value for group in person.groups if group.attribute == attribute)
        if person:
            self.fix_id()
            self.initial.update(choices=self._lines(person.choices or {}), open_to_all=person.choices is None)

    def key(self, name: str) -> str:
        # An import can reorder the attributes, and so renumber their fields.
        return f"attribute {self.attributes[name]}" if name in self.attributes else name

    @property
    def attribute_fields(self) -> list[forms.BoundField]:
        return [self[field] for field in self.attributes]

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
        data = self.cleaned_data
        person, edits = (self.current, self.edits()) if self.current else (Person(""), dict(data))
        if "login" not in self.data:
            edits.pop("login", None)  # A script written before there were logins must not clear them.
        groups: list[Group] = []
        for field, attribute in self.attributes.items():
            if field in edits:
                groups += [Group(attribute, value) for value in edits.pop(field).split(";") if value.strip()]
            else:
                groups += [group for group in person.groups if group.attribute == attribute]
        if edits.pop("open_to_all", None) is not None or "choices" in edits:
            edits["choices"] = None if data["open_to_all"] else data["choices"]
        return person._replace(**edits, groups=tuple(groups))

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


class CommitteeForm(RowForm):
    id = forms.CharField(help_text="A short code, such as ART101.")
    name = forms.CharField(required=False)
    min_size = CountField("Minimum size", help_text="With fewer it does not form.")
    max_size = CountField("Maximum size", help_text="Leave it blank for no limit.")

    def __init__(self, data: Any, round: Round, row: CommitteeRow | None = None) -> None:
        super().__init__(data, round, row._asdict() if row else None)
        self.current = row
        if row:
            self.fix_id()

    def row(self) -> CommitteeRow:
        return self.current._replace(**self.edits()) if self.current else CommitteeRow(**self.cleaned_data)


class QuotaForm(RowForm):
    committee = forms.CharField(required=False)
    value = forms.CharField(
        required=False,
        widget=forms.TextInput({"placeholder": "Every value"}),
        help_text="Leave it blank to hold each value to these bounds.",
    )
    min = CountField("At least")
    max = CountField("At most")
    min_share = ShareFormField(label="Share at least", required=False, help_text="Such as 20% or 1/3.")
    max_share = ShareFormField(label="Share at most", required=False, help_text="Such as 60% or 2/3.")

    def __init__(self, data: Any, round: Round, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, round, initial)
        committee = self.fields["committee"]
        committee.label = round.words.committee.capitalize()
        committee.help_text = f"Leave it blank for every {round.words.committee}."
        committee.widget.attrs["placeholder"] = f"Every {round.words.committee}"
        self.fields["attribute"] = attribute_field(round, "Attribute")
        self.suggest("committee", CommitteeNames(round).texts())
        self.suggest("value", [value for values in self.values_by_attribute().values() for value in values])

    def row(self) -> QuotaRow:
        row = QuotaRow(**self.cleaned_data)
        committee, value = (None if text in ("", "*") else text for text in (row.committee, row.value))
        return row._replace(committee=committee, value=value)


class EveryGroupForm(forms.Form):
    prefix = "every"
    count = CountField("At least", required=True, min_value=1, initial=2)

    def __init__(self, data: Any, round: Round) -> None:
        super().__init__(data)
        self.fields["attribute"] = attribute_field(round, "Of every")


class MirrorForm(forms.Form):
    prefix = "mirror"
    points = forms.IntegerField(label="Within, in points", min_value=1, max_value=99, initial=10)

    def __init__(self, data: Any, round: Round) -> None:
        super().__init__(data)
        self.fields = {"attribute": attribute_field(round, "Mirror"), **self.fields}


class PinForm(RowForm):
    candidate = forms.CharField(help_text="Their id, e-mail address or full name.")
    committee = forms.CharField()
    rule = forms.ChoiceField(
        widget=forms.RadioSelect,
        initial=Pin.Rule.PIN.value,
        choices=[
            (Pin.Rule.PIN.value, "Pin: hold a place for them. It cannot form without them."),
            (Pin.Rule.BAR.value, "Bar: never place them there."),
        ],
    )
    reason = forms.CharField(max_length=limits.NAME_LENGTH, required=False, help_text="For the activity log.")

    def __init__(self, data: Any, round: Round, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, round, initial)
        self.fields["candidate"].label = round.words.candidate.capitalize()
        self.fields["committee"].label = round.words.committee.capitalize()
        self.suggest("committee", CommitteeNames(round).texts())

    def row(self) -> PinRow:
        return PinRow(*(self.cleaned_data[field] for field in PinRow._fields))


def attribute_field(round: Round, label: str) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=[(attribute, attribute) for attribute in round.attributes])
