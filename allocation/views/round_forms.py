"""A round's settings, named by their effect."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from django import forms
from django.utils.html import format_html_join

from allocation.engine.model import Aim, Algorithm, Objective
from allocation.models import Round
from allocation.models.rounds import MAX_SEED, MAX_SLACK
from allocation.reports.aims import AIM_NAMES, aim_text, honesty_text
from allocation.reports.words import VOCABULARIES, Words
from allocation.views.concurrent_edits import MergingForm


def _in_every_vocabulary(markup: str, texts: Callable[[Words], Sequence[str]]) -> str:
    """The stylesheet shows the one that is ticked."""
    wordings = ((vocabulary, *texts(words)) for vocabulary, words in VOCABULARIES.items())
    return format_html_join("", f'<span data-vocabulary="{{}}">{markup}</span>', wordings)


def _option(value: str, *texts: str) -> tuple[str, str]:
    markup = '<b>{}</b><br><span class="help">{}</span>'
    return value, _in_every_vocabulary(markup, lambda words: [text.format(**words._asdict()) for text in texts])


def _aim_option(aim: Aim) -> tuple[str, str]:
    markup = '<b>{}</b><br><span class="help">{}<br><b>The cost:</b> {}</span>'
    return aim.value, _in_every_vocabulary(markup, partial(aim_text, aim))


GOALS = [
    _option(
        Objective.DIVERSE.value,
        "Form as many {committees} as possible",
        "Then give out their seats in the way that you call fair.",
    ),
    _option(
        Objective.PROPORTIONAL.value,
        "Place as many {candidates} as possible",
        "Even if fewer {committees} form. A strict lottery, if you choose it below, comes before this.",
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
    prefer = forms.ChoiceField(
        label="What does fair mean?",
        required=False,
        widget=forms.RadioSelect,
        choices=[_aim_option(aim) for aim in AIM_NAMES],
        help_text=_in_every_vocabulary(
            "Not sure? Once the choices are in, you can run all four side by side.<br>{}",
            lambda words: [honesty_text(words)],
        ),
    )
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
        fields = ["name", "problem", "prefer", "vocabulary", "algorithm", "seed", "slack", "waive_absent_groups"]
        widgets = {"name": forms.TextInput({"placeholder": "Spring electives"})}

    def fix_seed(self) -> None:
        self.fields["seed"].disabled = True
        self.fields["seed"].help_text = "While a public source is announced, only its value changes the seed."

    def clean_prefer(self) -> str:
        return self.cleaned_data["prefer"] or self.instance.prefer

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
