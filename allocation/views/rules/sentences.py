"""A wording with its blanks filled: with values to be read, or with controls as a form."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from string import Formatter
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.safestring import SafeString

from accounts.models import User
from allocation.files import cell_types, limits
from allocation.files.cell_types import CellType
from allocation.models import Round
from allocation.queries.lookups import CommitteeNames, committee_groups
from allocation.reports.attributes import mention
from allocation.reports.words import Words
from allocation.views.concurrent_edits import MergingForm
from allocation.views.inputs.forms import CellField
from allocation.views.rules.kinds import CAPS, QUOTAS, Kind

BLANKS = {
    "attribute": "Column",
    "value": "The exception",
    "count": "Number",
    "points": "Percentage points",
    "order": "Order",
    "scope": "Where",
}
"""Each with the label of its control, for a screen reader and for errors."""


def _parse_amount(text: str) -> int | Fraction | None:
    return (cell_types.SHARE if set(text) & set("%/.") else cell_types.COUNT).parse(text)


def worded(wording: str, words: Words, blanks: Mapping[str, Any] | None = None) -> SafeString:
    """Only the wording is trusted: what fills it is escaped, unless it is markup already."""
    terms = words._asdict() | {"Candidates": words.candidates.capitalize(), "a_committee": words.a_committee}
    return format_html(wording, **terms | dict(blanks or {}))


def reading(wording: str, words: Words, **values: Any) -> SafeString:
    return worded(wording, words, {name: format_html("<b>{}</b>", value) for name, value in values.items()})


class Options:
    """What the blanks can offer in a round. Each is read once, and only if a sentence asks for it."""

    def __init__(self, round: Round) -> None:
        self.round = round

    @cached_property
    def committee_groups(self) -> Mapping[str, Mapping[str, Any]]:
        return committee_groups(self.round)

    @cached_property
    def committees(self) -> list[str]:
        return CommitteeNames(self.round).texts()

    def attributes(self, kind: Kind) -> list[str]:
        return list(self.committee_groups if kind.name in CAPS else self.round.attributes)


class SentenceForm(MergingForm, forms.Form):
    """A control for each blank of the wording, but for those that are `fixed`, which are saved as they are."""

    def __init__(
        self, data: Any, kind: Kind, wording: str, options: Options, fixed: dict[str, Any] | None = None, **how: Any
    ) -> None:
        super().__init__(data, **how)
        self.kind, self.wording, self.options, self.fixed = kind, wording, options, fixed or {}
        self.words = options.round.words
        self.blanks = [name for _, name, _, _ in Formatter().parse(wording) if name in BLANKS]
        for name in self.blanks:
            if name not in self.fixed:
                self.fields[name] = field = self._field(name)
                field.label = field.widget.attrs["aria-label"] = BLANKS[name]

    @property
    def sentence(self) -> SafeString:
        fixed = {name: format_html("<b>{}</b>", mention(str(value))) for name, value in self.fixed.items()}
        return worded(self.wording, self.words, fixed | {field.name: str(field) for field in self})

    @property
    def help(self) -> SafeString:
        return worded(self.kind.help, self.words)

    def save(self, actor: User) -> None:
        self.kind.save(round=self.options.round, actor=actor, **self.fixed, **self.cleaned_data)

    def _field(self, name: str) -> forms.Field:
        match name:
            case "attribute":
                return menu([(one, mention(one)) for one in self.options.attributes(self.kind)])
            case "value":
                values = self.options.committee_groups.get(self.fixed["attribute"], ())
                return menu([(value, value) for value in sorted(values, key=str.casefold)])
            case "order":
                return forms.ChoiceField(choices=[("lowest", "lowest"), ("highest", "highest")])
            case "points":
                return forms.IntegerField(min_value=1, max_value=100, initial=10)
            case "scope":
                hints = {"placeholder": f"every {self.words.committee}", "list": "scope-options", "autocomplete": "off"}
                return forms.CharField(required=False, widget=forms.TextInput(hints))
        if self.kind.name in QUOTAS:
            amount = CellType(_parse_amount)
            return CellField(amount, initial=self.kind.example, widget=forms.TextInput({"class": "amount"}))
        # An exception may lift the cap.
        liftable = "value" in self.blanks
        number = forms.NumberInput({"min": 0, "max": limits.COUNT} | ({"placeholder": "any"} if liftable else {}))
        return CellField(cell_types.COUNT, required=not liftable, initial=self.kind.example, widget=number)


def menu(choices: list[tuple[str, str]], **how: Any) -> forms.ChoiceField:
    errors = {"required": "Choose one.", "invalid_choice": "The round no longer has “%(value)s”. Choose another."}
    return forms.ChoiceField(choices=[("", "choose…"), *choices], error_messages=errors, **how)
