"""The page of all a round's rules, and changing or removing a cap or a setting."""

from collections.abc import Iterator
from html import unescape
from typing import Any

from django.db.models import Exists, F, OuterRef
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import strip_tags

from accounts.access import current_user
from allocation.models import Round
from allocation.queries.quota_supply import bounded_attributes
from allocation.queries.visibility import visibility_for
from allocation.services import caps, rounds
from allocation.services.errors import Refused
from allocation.views.access import admin_page, refusals_on, round_page
from allocation.views.concurrent_edits import saving
from allocation.views.inputs.committee_filter import QuotaPageFilter
from allocation.views.inputs.warnings import warning_summary
from allocation.views.layout import confirm, done, paginate, render_step, submitted
from allocation.views.rules import in_force
from allocation.views.rules.kinds import CAPS, KINDS, QUOTAS, SETTINGS, Kind
from allocation.views.rules.offers import offered
from allocation.views.rules.sentences import Options, SentenceForm

QUOTAS_PER_PAGE = 25
_AFTER_REMOVING = {
    "rule": "Any number that is set for just one of them goes too.",
    "exception": "The general rule then applies.",
    "limit": "There is no general rule to take its place.",
}


@round_page
def index(request: HttpRequest, round: Round) -> HttpResponse:
    """The rules in force, and a sentence to fill in for each that can be added."""
    user, options = current_user(request), Options(round)
    presets = list(_presets(request, options)) if user.is_admin else []
    offers = list(offered(request, options)) if user.is_admin else []
    posted = next((form for form in (*offers, *presets) if form.is_bound), None)
    if posted and posted.is_valid():
        with refusals_on(posted):
            posted.save(user)
            return done(request, _saved(round, posted.kind), "quotas", round.pk)
    if request.method == "POST" and not posted:
        raise Refused("The round has changed, and that rule can no longer be added here. Nothing was saved.")

    filters, visibility = QuotaPageFilter(request.GET, round), visibility_for(user, round)
    group = round.groups.filter(attribute=OuterRef("attribute"), value=OuterRef("value"), size__gt=0)
    rows = filters.quotas(visibility).annotate(anyone=Exists(group)).select_related("committee")
    rows = rows.defer("committee__supply").order_by(
        F("committee__position").asc(nulls_first=True), "attribute", "value"
    )
    page = visibility.screen(paginate(request, rows, QUOTAS_PER_PAGE))
    rules = [
        *in_force.cap_rules(round, with_values=user.is_admin, search=request.GET.get("q", "").strip()),
        *in_force.setting_rules(round),
        *in_force.other_rules(round),
    ]
    context = {
        "visibility": visibility,
        "filters": filters,
        "searchable": page.has_other_pages()
        or filters.has_changed()
        or (user.is_admin and any(r.unlisted for r in rules)),
        "page": page,
        "rules": [*rules, *in_force.quota_rules(round, page, request.get_full_path())],
        "bounded": bounded_attributes(round),
        "presets": presets,
        "offers": offers,
        "failed": posted,
        "options": options,
        **warning_summary(round, user),
    }
    return render_step(request, round, "committees", "rules/index.html", context)


@admin_page
def edit(request: HttpRequest, round: Round) -> HttpResponse:
    """Change the rule that the query names, or with `exception` add one to it."""
    back = reverse("quotas", args=[round.pk])
    with saving(request, round):
        form = _form(request, round)
        if form.is_valid():
            with refusals_on(form):
                form.save(current_user(request))
                return form.done(request, _saved(round, form.kind), back)
    context: dict[str, Any] = {"form": form, "back": back, "heading": "Change a rule"}
    if "value" in form.blanks:
        attribute = form.fixed["attribute"]
        bound = _bound(round, form.kind, attribute)
        general = "" if bound is None else in_force.cap_sentence(form.kind, round.words, attribute, bound)
        heading = f"{'Change' if 'value' in form.fixed else 'Add'} {'an exception' if general else 'a limit'}"
        context |= {"heading": heading, "general": general, "liftable": True}
    return render_step(request, round, "committees", "rules/edit.html", context)


@admin_page
def remove(request: HttpRequest, round: Round) -> HttpResponse:
    kind, attribute, value = _subject(request)
    actor, back = current_user(request), reverse("quotas", args=[round.pk])
    general = _bound(round, kind, attribute) if kind.name in CAPS else None
    what = "rule" if not value else "limit" if general is None else "exception"
    if request.method == "POST":
        with saving(request, round):
            if kind.name in SETTINGS:
                rounds.update_round(
                    round=round, actor=actor, **{kind.name: False if kind.name == "place_everyone" else ""}
                )
            elif value:
                count = _bound(round, kind, attribute)
                kind.save(round=round, actor=actor, attribute=attribute, value=value, count=count)
            else:
                caps.clear_bound(round=round, actor=actor, attribute=attribute, bound=kind.name)
        return done(request, f"Removed the {what}.", back)
    if kind.name in SETTINGS:
        sentence = in_force.setting_sentence(round, kind)
        then = (
            kind.on_removal.format(committee=round.words.committee)
            if round.committees.filter(size__gt=0).exists()
            else ""
        )
    else:
        sentence = in_force.cap_sentence(kind, round.words, attribute, _bound(round, kind, attribute, value), value)
        then = _AFTER_REMOVING[what]
    said = f"{unescape(strip_tags(sentence))}."
    return confirm(
        request, round, f"Remove this {what}?", said, f"Nobody is moved. {then}".strip(), action="Remove", back=back
    )


def _saved(round: Round, kind: Kind) -> str:
    """A priority and placing everyone flag nothing, so nothing else would say that the seats are as they were."""
    if not round.filled or kind.name not in ("priority", "place_everyone"):
        return "Saved the rule."
    if round.state == Round.State.PUBLISHED:
        then = "reopen the round for changes and allocate again"
    elif kind.name == "priority":
        then = "allocate again"
    else:
        then = f"allocate again, or {'' if round.state == Round.State.OPEN else 'reopen and '}close the round"
    return f"Saved the rule. It changes no seat until you {then}."


def _presets(request: HttpRequest, options: Options) -> Iterator[SentenceForm]:
    """One for each kind that the round has columns for, but for a setting that is in force already."""
    round = options.round
    for name, kind in KINDS.items():
        attributes = options.attributes(kind)
        if (name in SETTINGS and getattr(round, name)) or ("{attribute}" in kind.wording and not attributes):
            continue
        fixed = {"count": 1} if kind.example == "1" else {}
        yield SentenceForm(
            request.POST if name in request.POST else None,
            kind,
            in_force.wording_of(kind, fixed.get("count")),
            options,
            fixed,
            prefix=name,
            initial={"attribute": attributes[0]} if len(attributes) == 1 and name in QUOTAS else None,
        )


def _subject(request: HttpRequest) -> tuple[Kind, str, str]:
    kind, attribute, value = (request.GET.get(key, "") for key in ("kind", "attribute", "value"))
    if kind not in CAPS | SETTINGS or (kind in CAPS and not attribute) or "\0" in attribute + value:
        raise Http404
    return KINDS[kind], attribute, value


def _form(request: HttpRequest, round: Round) -> SentenceForm:
    kind, attribute, value = _subject(request)
    wording, fixed = kind.wording, {}
    initial: dict[str, Any]
    if kind.name in SETTINGS:
        initial = {"attribute": getattr(round, kind.name), "order": in_force.order_of(round)}
    else:
        fixed = {"attribute": attribute} | ({"value": value} if value else {})
        initial = {"count": _bound(round, kind, attribute, value)}
        wording = kind.exception if value or "exception" in request.GET else wording
    return SentenceForm(submitted(request), kind, wording, Options(round), fixed, initial=initial)


def _bound(round: Round, kind: Kind, attribute: str, value: str = "") -> int | None:
    """The bound that holds for this value, or with none the general one."""
    rows = round.caps.filter(attribute=attribute, value__in=[value, ""]).order_by("-value")
    return rows.values_list(kind.name, flat=True).first()
