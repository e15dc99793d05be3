"""The Roster step: the people, their groups, and editing one person."""

from django.db.models import F, Prefetch, Window
from django.db.models.functions import RowNumber
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts.access import current_user
from allocation.models import Choice, Placement, Round
from allocation.queries.visibility import public_visibility
from allocation.services import editing
from allocation.views.access import admin_display, admin_page, refusals_on, round_display
from allocation.views.concurrent_edits import edited_row, saving
from allocation.views.inputs.forms import CandidateForm
from allocation.views.inputs.roster_filter import RosterFilter
from allocation.views.layout import confirm, done, paginate, render_step, submitted

SHOWN_CHOICES = 3
SHOWN_GROUPS = 100


@admin_display
def people(request: HttpRequest, round: Round) -> HttpResponse:
    filters = RosterFilter(request.GET, round)
    # One more than is shown, to tell whether the list goes on.
    choices = Choice.objects.select_related("committee").defer("committee__supply").order_by("rank", "pk")
    seats = Placement.objects.select_related("committee").defer("committee__supply")
    found = filters.people().prefetch_related(
        "groups",
        Prefetch("choices", choices[: SHOWN_CHOICES + 1], to_attr="top_choices"),
        Prefetch("placements", seats),
    )
    page = paginate(request, found)
    context = {
        "filters": filters,
        "page": page,
        "rows": [
            (person, [[g.value for g in person.groups.all() if g.attribute == name] for name in round.attributes])
            for person in page
        ],
        "shown_choices": SHOWN_CHOICES,
        "any_placed": round.committees.filter(size__gt=0).exists(),
    }
    return render_step(request, round, "roster", "roster/people.html", context)


@round_display
def groups(request: HttpRequest, round: Round) -> HttpResponse:
    place = Window(RowNumber(), partition_by=F("attribute"), order_by=["-size", "value"])
    largest = round.groups.filter(size__gt=0).annotate(place=place).filter(place__lte=SHOWN_GROUPS).order_by("place")
    by_attribute = {name: [group for group in largest if group.attribute == name] for name in round.attributes}
    context = {"attributes": list(by_attribute.items()), "shown_groups": SHOWN_GROUPS}
    context["not_for_viewers"] = public_visibility(round).withheld
    return render_step(request, round, "roster", "roster/groups.html", context)


@admin_page
def edit(request: HttpRequest, round: Round, pk: int | None = None) -> HttpResponse:
    """Edit a person, or add one."""
    with saving(request, round):
        candidate = None if pk is None else edited_row(request, round.candidates.all(), pk, {"id": "code"})
        form = CandidateForm(submitted(request), round, editing.person_of(candidate) if candidate else None)
        form.gone = pk is not None and candidate is None
        if form.is_valid():
            with refusals_on(form):
                if candidate is None:
                    added = editing.add_candidate(round=round, actor=current_user(request), person=form.person())
                    return done(request, f"Added {added}.", "candidate", round.pk, added.pk)
                editing.update_candidate(candidate=candidate, actor=current_user(request), person=form.person())
                return form.done(request, f"Saved {candidate}.", "candidate", round.pk, candidate.pk)
    return render_step(request, round, "roster", "roster/edit.html", {"form": form, "candidate": candidate})


@admin_page
def remove(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    candidate = get_object_or_404(round.candidates, pk=pk)
    if request.method == "POST":
        editing.remove_candidate(candidate=candidate, actor=current_user(request))
        return done(request, f"Removed {candidate} from the roster.", "roster", round.pk)
    return confirm(
        request,
        round,
        f"Remove {candidate} from the roster?",
        f"Their choices, pins and seats go too. Any {round.words.committee} that then breaks a rule is flagged.",
        "Earlier runs keep their results. To keep the record of someone who has left, withdraw them instead.",
        action="Remove",
        back=reverse("candidate_edit", args=[round.pk, pk]),
    )
