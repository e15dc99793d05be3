"""Moving or swapping a person by hand. The address holds the move, so its effect is shown before it is posted."""

from collections import defaultdict
from contextlib import suppress
from typing import Any, NamedTuple

from django import forms
from django.db.models import prefetch_related_objects
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from accounts.access import current_user
from allocation.engine.repair.previews import Shift, effect
from allocation.files import limits
from allocation.models import Candidate, Committee, Round
from allocation.queries import candidate_outcomes, history
from allocation.queries.cap_loads import changed_loads, clashing_seat
from allocation.queries.lookups import CommitteeNames, find_committee
from allocation.queries.swaps import partners_for, swap_judge
from allocation.reports.rules import listing
from allocation.services import moves
from allocation.services.errors import Refused
from allocation.store.loading import load_caps
from allocation.store.ties import team_of
from allocation.views.access import admin_page, refusals_on
from allocation.views.layout import done, paginate, render_step, submitted

PARTNERS_PER_PAGE = 10
TARGETS_OFFERED = 12
AS_NEEDED = "as-needed"


class Effect(NamedTuple):
    """`shifts` are the size and the quotas that change or are broken; `steady` counts the others."""

    committee: Committee
    shifts: list[Shift]
    steady: int


class MoveForm(forms.Form):
    suggestions: dict[str, list[str]]
    source: forms.Field = forms.ModelChoiceField(None, label="From", required=False)
    target = forms.CharField(
        label="To", required=False, widget=forms.TextInput({"list": "target-options", "autocomplete": "off"})
    )
    swap: forms.Field = forms.ModelChoiceField(None, required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, candidate: Candidate) -> None:
        self.round, seats = candidate.round, candidate_outcomes.seats_of(candidate)
        has_free_place = len(seats) < candidate.places
        can_clash = candidate.places > 1 and any(cap.max_each for cap in load_caps(self.round))
        query = data.dict()
        if seats and query.setdefault("source", AS_NEEDED) == AS_NEEDED and ("target" in query or not can_clash):
            # The seat that clashes goes, or else the worst if one has to.
            clashing = self._clashing(seats, query.get("target", "")) if can_clash else None
            leaving = clashing or (None if has_free_place else seats[-1])
            query["source"] = leaving.pk if leaving else ""
        super().__init__(query if "target" in query else None, initial=query)
        source, target, swap = self.fields.values()
        source.queryset = self.round.committees.filter(placements__candidate=candidate)  # type: ignore[attr-defined]
        source.error_messages["invalid_choice"] = "They no longer have that seat. Choose again."
        source.widget.choices = [(seat.pk, str(seat)) for seat in seats]
        if seats and can_clash:
            source.widget.choices.insert(0, (AS_NEEDED, "Whichever seat has to go"))
        if has_free_place or not seats:
            source.widget.choices.append(("", "A free place"))
        target.help_text = f"Any {self.round.words.committee}, by name or id."
        if seats:
            target.help_text += " Leave it blank to take them out."
        swap.queryset = self.round.candidates.all()  # type: ignore[attr-defined]
        swap.error_messages["invalid_choice"] = "The person to swap with has left the round. Choose again."

    def _clashing(self, seats: list[Committee], target: str) -> Committee | None:
        with suppress(Refused):  # `clean_target` says what is wrong with it.
            return clashing_seat(seats, find_committee(self.round, target.replace("\0", "")))
        return None

    def clean_target(self) -> Committee | None:
        text = self.cleaned_data["target"]
        try:
            return find_committee(self.round, text) if text else None
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from None


class MoveReasonForm(forms.Form):
    reason = forms.CharField(
        max_length=limits.NAME_LENGTH, help_text="Recorded with the move, which later runs then keep as a pin or a bar."
    )


@admin_page
def move(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    candidate = get_object_or_404(round.candidates, pk=pk)
    form, reason = MoveForm(request.GET, candidate), MoveReasonForm(submitted(request))
    context = {"candidate": candidate, "form": form, "reason": reason, "team": team_of(candidate)}
    if form.is_valid():
        steps = moves.steps_of(candidate, *(form.cleaned_data[field] for field in ("source", "target", "swap")))
        if reason.is_valid():
            with refusals_on(reason):
                taken = moves.move(round=round, steps=steps, actor=current_user(request), **reason.cleaned_data)
                return done(request, _in_words(taken), "candidate", round.pk, pk)
        with refusals_on(form):
            preview = moves.preview_move(round=round, steps=steps)
            context |= _effects(preview, steps) | _partners(request, preview, steps[0])
    if "changes" not in context:
        form.suggestions = {"target-options": CommitteeNames(round).texts()}
        context |= _targets(candidate)
    return render_step(request, round, "roster", "live/move.html", context)


def _targets(candidate: Candidate) -> dict[str, Any]:
    chosen = candidate_outcomes.committees_of(candidate).filter(candidate_outcomes.TAKES_ONE)
    return {
        "chosen": chosen.exclude(placements__candidate=candidate)[:TARGETS_OFFERED],
        "with_room": candidate_outcomes.others_with_room(candidate)[:TARGETS_OFFERED],
    }


def _effects(preview: moves.MovePreview, steps: list[moves.Step]) -> dict[str, Any]:
    effects = []
    for committee in preview.committees:
        size, *quotas = effect(preview.problem, preview.before, preview.after, committee.code)
        # No bound applies to a committee that is left empty.
        quotas = quotas if size.after.found else []
        shown = [shift for shift in quotas if shift.before.found != shift.after.found or not shift.after.holds]
        effects.append(Effect(committee, [size, *shown], len(quotas) - len(shown)))
    people = {person.id: person for person in preview.problem.candidates}
    codes = [committee.code for committee in preview.committees]
    return {
        "changes": preview.steps,
        "swapping": len(steps) > 1,
        "with_teams": len(preview.steps) > len(steps),
        "loads": changed_loads(preview.problem.caps, codes, preview.before, preview.after),
        "effects": effects,
        "objections": preview.objections,
        "published": [committee for committee in preview.committees if committee.published],
        "unchosen": [
            step for step in preview.steps if step.target and not people[step.candidate.code].rank(step.target.code)
        ],
    }


def _partners(request: HttpRequest, preview: moves.MovePreview, step: moves.Step) -> dict[str, Any]:
    page = paginate(request, partners_for(preview.problem, preview.before, step.move), PARTNERS_PER_PAGE)
    names = history.look_up(step.candidate.round, [partner.candidate for partner in page])
    prefetch_related_objects(list(names.candidates.values()), "groups")
    keeps_rules = swap_judge(preview.problem, preview.before, step.move)
    rows = [(one, names.candidate(one.candidate), one.keeps_quotas and keeps_rules(one.candidate)) for one in page]
    return {"page": page, "partners": sorted(rows, key=lambda row: not row[2])}


def _in_words(steps: list[moves.Step]) -> str:
    """A sentence for all who end up alike."""
    alike = defaultdict(list)
    for step in steps:
        alike[f"now in {step.target}" if step.target else f"no longer in {step.source}"].append(str(step.candidate))
    return " ".join(f"{listing(names)} {'are' if names[1:] else 'is'} {where}." for where, names in alike.items())
