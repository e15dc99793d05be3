"""Adding, changing and removing one quota, or all those on an attribute."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.safestring import SafeString

from accounts.access import current_user
from allocation.files.inputs import QuotaRow
from allocation.files.tables import QUOTAS
from allocation.models import Round
from allocation.queries.lookups import find_attribute
from allocation.reports.attributes import mention
from allocation.services import quotas
from allocation.views.access import admin_page, refusals_on
from allocation.views.concurrent_edits import edited_row, saving
from allocation.views.inputs.forms import RowForm
from allocation.views.layout import confirm, done, render_step, return_url, submitted
from allocation.views.rules.sentences import menu, worded


class QuotaForm(RowForm):
    """A whole row as one sentence."""

    table = QUOTAS
    wording = (
        "In {scope}, the {candidates} whose {attribute} is {value}<br>number at least {min} and at most {max},<br>"
        "and make up at least {min_share} and at most {max_share} of its members"
    )
    help = (
        "Give counts, shares such as 40% or 1/3, or both. A blank is no bound, and 0 is a bound. "
        "It takes the place of any more general quota on the same group."
    )

    def __init__(self, data: Any, round: Round, row: QuotaRow | None, initial: dict[str, Any]) -> None:
        super().__init__(data, round, row, initial)
        self.fields["attribute"] = menu([(name, mention(name)) for name in round.attributes], label="Attribute")
        self.suggest("value", [value for values in self.values_by_attribute().values() for value in values])
        for name, field in self.fields.items():
            field.help_text, field.widget.attrs["aria-label"] = "", field.label
            if name.endswith("_share"):
                field.widget.attrs["class"] = "amount"
        self.fields["committee"].widget.attrs["placeholder"] = f"every {round.words.committee}"
        self.fields["value"].widget.attrs["placeholder"] = "any one value"

    @property
    def sentence(self) -> SafeString:
        controls = {field.name: str(field) for field in self}
        return worded(self.wording, self.round.words, controls | {"scope": controls["committee"]})


@admin_page
def edit(request: HttpRequest, round: Round, pk: int | None = None) -> HttpResponse:
    """Edit a quota, or add one. A link can fill in the committee, attribute and value of a new one."""
    subject = {"committee": "committee__code", "attribute": "attribute", "value": "value"}
    with saving(request, round):
        quota = None if pk is None else edited_row(request, round.quotas.all(), pk, subject)
        form = QuotaForm(submitted(request), round, quotas.row_of(quota) if quota else None, request.GET.dict())
        form.gone = pk is not None and quota is None
        if form.is_valid():
            with refusals_on(form):
                quotas.save_quota(round=round, actor=current_user(request), row=form.row(), quota=quota)
                return form.done(request, "Saved the quota.", _back(request, round))
    context: dict[str, Any] = {"form": form, "new": not quota, "back": _back(request, round)}
    context["heading"] = "Change a quota" if quota else "Add a quota"
    return render_step(request, round, "committees", "rules/edit.html", context)


@admin_page
def remove(request: HttpRequest, round: Round, pk: int) -> HttpResponse:
    quota = get_object_or_404(round.quotas, pk=pk)
    if request.method == "POST":
        quotas.remove_quota(quota=quota, actor=current_user(request))
        return done(request, "Removed the quota.", _back(request, round))
    row = quotas.row_of(quota)
    return confirm(
        request,
        round,
        "Remove this quota?",
        f"It holds {quotas.describe_subject(round, row, quota.committee)} to: {quotas.describe_bounds(row)}.",
        "Any more general quota on the same group then applies. Nobody is moved.",
        action="Remove",
        back=_back(request, round),
    )


@admin_page
def clear(request: HttpRequest, round: Round) -> HttpResponse:
    attribute = find_attribute(round, request.GET.get("attribute", ""))
    if request.method == "POST":
        quotas.clear_quotas(round=round, actor=current_user(request), attribute=attribute)
        return done(request, f"Removed the quotas on {mention(attribute)}.", _back(request, round))
    return confirm(
        request,
        round,
        f"Remove every quota on {mention(attribute)}?",
        f"That is {round.quotas.filter(attribute=attribute).count():,} in all, those of single "
        f"{round.words.committees} included. Nobody is moved.",
        action="Remove them",
        back=_back(request, round),
    )


def _back(request: HttpRequest, round: Round) -> str:
    return return_url(request, reverse("quotas", args=[round.pk]))
