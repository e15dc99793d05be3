"""A round's settings, named by their effect."""

from typing import Any

from django import forms
from django.utils.html import format_html

from allocation.engine.model import Algorithm, Objective
from allocation.models import Round
from allocation.models.rounds import MAX_SEED, MAX_SLACK


def _option(value: str, label: str, detail: str) -> tuple[str, str]:
    return value, format_html('<b>{}</b><br><span class="help">{}</span>', label, detail)


class RoundForm(forms.ModelForm):
    problem = forms.ChoiceField(label="What matters most?", widget=forms.RadioSelect)
    vocabulary = forms.ChoiceField(
        label="What should the pages call things?", widget=forms.RadioSelect, choices=Round.Vocabulary.choices
    )
    algorithm = forms.ChoiceField(widget=forms.RadioSelect)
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

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        candidate, candidates, committee, committees = self.instance.words
        self.fields["problem"].choices = [  # type: ignore[attr-defined]
            _option(
                Objective.DIVERSE.value,
                f"Form as many {committees} as possible",
                f"Then place as many {candidates} as possible, as high on their lists as possible.",
            ),
            _option(
                Objective.PROPORTIONAL.value,
                f"Place as many {candidates} as possible",
                f"Then as high on their lists as possible, even if fewer {committees} form.",
            ),
        ]
        self.fields["algorithm"].label = f"When {committees} open one at a time"
        self.fields["algorithm"].choices = [  # type: ignore[attr-defined]
            _option(
                Algorithm.AUGMENTING.value,
                "Move people to make room (augmenting)",
                f"Recommended. Published places never move, and a formed {committee} stays formed.",
            ),
            _option(Algorithm.LOW_DEGREE.value, "Fewest choices first (low-degree)", "Moves nobody."),
            _option(Algorithm.GREEDY.value, "Lottery order (greedy)", "Moves nobody."),
        ]
        waiver = self.fields["waive_absent_groups"]
        waiver.label = "Waive a quota where nobody in its group applied"
        waiver.help_text = f"Otherwise a {committee} that needs a {candidate} from that group cannot form."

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
