"""A round's settings, named by their effect."""

from typing import Any

from django import forms
from django.utils.html import format_html_join

from allocation.engine.model import Algorithm, Objective
from allocation.models import Round
from allocation.models.rounds import MAX_SEED, MAX_SLACK
from allocation.reports.words import VOCABULARIES
from allocation.views.concurrent_edits import MergingForm


def _option(value: str, label: str, detail: str) -> tuple[str, str]:
    """Worded in every vocabulary: the stylesheet shows the one that is ticked."""
    wordings = (
        (vocabulary, label.format(**words._asdict()), detail.format(**words._asdict()))
        for vocabulary, words in VOCABULARIES.items()
    )
    markup = '<span data-vocabulary="{}"><b>{}</b><br><span class="help">{}</span></span>'
    return value, format_html_join("", markup, wordings)


GOALS = [
    _option(
        Objective.DIVERSE.value,
        "Form as many {committees} as possible",
        "Then place as many {candidates} as possible, as high on their lists as possible.",
    ),
    _option(
        Objective.PROPORTIONAL.value,
        "Place as many {candidates} as possible",
        "Then as high on their lists as possible, even if fewer {committees} form.",
    ),
]
ONLINE_ALGORITHMS = [
    _option(
        Algorithm.AUGMENTING.value,
        "Move people to make room (augmenting)",
        "Recommended. Published places never move, and a formed {committee} stays formed.",
    ),
    _option(Algorithm.LOW_DEGREE.value, "Fewest choices first (low-degree)", "Moves nobody."),
    _option(Algorithm.GREEDY.value, "Lottery order (greedy)", "Moves nobody."),
]


class RoundForm(MergingForm, forms.ModelForm):
    vocabulary = forms.ChoiceField(
        label="What should the pages call things?", widget=forms.RadioSelect, choices=Round.Vocabulary.choices
    )
    problem = forms.ChoiceField(label="What matters most?", widget=forms.RadioSelect, choices=GOALS)
    algorithm = forms.ChoiceField(
        label="When deciding one opening at a time", widget=forms.RadioSelect, choices=ONLINE_ALGORITHMS
    )
    waive_absent_groups = forms.BooleanField(
        label="Waive a quota where nobody in its group applied",
        required=False,
        help_text="Otherwise whatever needs someone from that group cannot form.",
    )
    seed = forms.IntegerField(
        label="Lottery seed",
        min_value=0,
        max_value=MAX_SEED,
        help_text="Ties go by a lottery drawn from this number. Each round draws its own, so that the same people "
        "do not lose every term. The same data and seed give the same result.",
    )
    slack = forms.IntegerField(
        min_value=0,
        max_value=MAX_SLACK,
        help_text="0 keeps share quotas exactly. With slack k, a group may miss its share by k people for every "
        "minimum size's worth of members. Even 3 can void a share; the report says where it was used.",
    )

    class Meta:
        model = Round
        fields = ["name", "problem", "vocabulary", "algorithm", "seed", "slack", "waive_absent_groups"]
        widgets = {"name": forms.TextInput({"placeholder": "Spring electives"})}

    @property
    def advanced(self) -> list[forms.BoundField]:
        return [self[name] for name in ("algorithm", "seed", "slack", "waive_absent_groups")]

    @property
    def advanced_has_errors(self) -> bool:
        return any(field.errors for field in self.advanced)


class DeleteRoundForm(forms.Form):
    name = forms.CharField(label="Type the round's name to confirm", widget=forms.TextInput({"autocomplete": "off"}))

    def __init__(self, data: Any, round: Round) -> None:
        super().__init__(data)
        self.round = round

    def clean_name(self) -> str:
        if self.cleaned_data["name"].casefold().split() != self.round.name.casefold().split():
            raise forms.ValidationError("That is not this round's name. Type it as it stands above.")
        return self.cleaned_data["name"]
