"""Forms for running, opening and publishing a round. They parse; the services judge."""

import re
from datetime import datetime
from typing import Any

from django import forms
from django.utils import timezone

from allocation.engine.model import Algorithm
from allocation.files import limits
from allocation.models import Committee, Round
from allocation.reports.aims import AIM_NAMES
from allocation.services.runs import DEFAULT_TIME_LIMIT, MAX_TIME_LIMIT
from allocation.views.concurrent_edits import MergingForm
from allocation.views.inputs.forms import CommitteeForm
from allocation.views.round_forms import RoundForm


class TimeLimitForm(forms.Form):
    """A field left blank keeps the service's default."""

    time_limit = forms.FloatField(
        label="Time limit in seconds",
        required=False,
        min_value=1,
        max_value=MAX_TIME_LIMIT,
        initial=int(DEFAULT_TIME_LIMIT),
        help_text="The search stops sooner once it has proved that nothing is better.",
    )

    def options(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}


class RunForm(TimeLimitForm):
    prefer = forms.ChoiceField(
        label="What fair means in this run",
        required=False,
        choices=[(aim.value, name) for aim, name in AIM_NAMES.items()],
        help_text="The round takes it on only if you adopt the run.",
    )
    algorithm = forms.ChoiceField(
        required=False,
        choices=[
            (Algorithm.BEST.value, "Best: sees the whole round"),
            (Algorithm.AUGMENTING.value, "Augmenting: in order, moving people to make room"),
            (Algorithm.LOW_DEGREE.value, "Low-degree: in order, fewest choices first"),
            (Algorithm.GREEDY.value, "Greedy: in order, by lottery"),
        ],
    )
    field_order = ["prefer", "algorithm"]

    def __init__(self, data: Any, round: Round) -> None:
        settings = RoundForm(instance=round)
        super().__init__(data, initial={"prefer": round.prefer})
        for name in "seed", "slack", "waive_absent_groups":
            self.fields[name] = settings.fields[name]
            self.fields[name].required, self.fields[name].initial = False, getattr(round, name)


class OpenForm(forms.Form):
    """The board's buttons: one committee, those ticked, or all that are planned."""

    def __init__(self, data: Any, round: Round) -> None:
        super().__init__(data)
        committees = round.committees.defer("supply")
        self.fields["one"] = forms.ModelChoiceField(committees, required=False)
        self.fields["ticked"] = forms.ModelMultipleChoiceField(committees, required=False)
        self.fields["all"] = forms.BooleanField(required=False)

    def committees(self) -> list[Committee] | None:
        data = self.cleaned_data
        if data["all"]:
            return None
        return [data["one"]] if data["one"] else list(data["ticked"])


class ScheduleForm(MergingForm, forms.Form):
    opens_at = forms.DateTimeField(
        required=False, widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")
    )

    def __init__(self, data: Any, committee: Committee) -> None:
        super().__init__(data, initial={"opens_at": committee.opens_at})
        field = self.fields["opens_at"]
        field.label = f"Opens at ({timezone.get_current_timezone_name()} time)"
        field.help_text = f"It is {timezone.localtime():%H:%M} there now. Leave it blank to open it yourself."

    def clean_opens_at(self) -> datetime | None:
        opens_at = self.cleaned_data["opens_at"]
        if opens_at and opens_at < timezone.now():
            raise forms.ValidationError("That time has passed. Choose a later one, or open it now from the board.")
        if opens_at and opens_at.year == datetime.max.year:
            raise forms.ValidationError("That is too far ahead. Check the year.")
        return opens_at


class LateCommitteeForm(CommitteeForm):
    open_to = forms.ChoiceField(label="Who may join?", widget=forms.RadioSelect, initial="all")
    applicants = forms.CharField(
        label="Applicants' ids",
        required=False,
        widget=forms.Textarea({"rows": 5}),
        help_text="One a line, as pasted from a spreadsheet, or with commas between them.",
    )

    def __init__(self, data: Any, round: Round) -> None:
        super().__init__(data, round)
        self.fields["open_to"].choices = [  # type: ignore[attr-defined]
            ("all", f"Every {round.words.candidate} in the round"),
            ("listed", "Only the applicants listed below"),
        ]

    def clean_applicants(self) -> list[str] | None:
        text = self.cleaned_data["applicants"]
        # An id may hold a comma, so commas separate only where there is nothing else to go by.
        separator = r"[\r\n\t]" if re.search(r"[\r\n\t]", text) else "[,;]"
        ids = [code.strip() for code in re.split(separator, text) if code.strip()]
        open_to = self.cleaned_data.get("open_to")
        if open_to == "listed" and not ids:
            raise forms.ValidationError("List at least one id, or let everyone join.")
        if open_to == "all" and ids:
            raise forms.ValidationError("Choose “Only the applicants listed below”, or empty this list.")
        return ids or None


class PublishForm(forms.Form):
    """Asks whether to fill first, if there are `seats_to_fill`."""

    def __init__(self, data: Any, *, seats_to_fill: bool) -> None:
        super().__init__(data)
        if seats_to_fill:
            self.fields["fill_first"] = forms.BooleanField(
                label="Give out the remaining seats first",
                required=False,
                initial=True,
                help_text="Otherwise they stay empty, as nobody joins after publishing.",
            )


class ReasonForm(forms.Form):
    reason = forms.CharField(
        label="Reason (optional)", max_length=limits.NAME_LENGTH, required=False, help_text="For the activity log."
    )


class EraseForm(forms.Form):
    code = forms.CharField(label="Their id", max_length=limits.ID_LENGTH, help_text="As it stood in the roster.")
