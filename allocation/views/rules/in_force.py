"""The rules that a round has, each as a sentence to read."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.db.models import Count, Q
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.text import capfirst

from allocation.files.read.sections import COURSE_NAMES
from allocation.models import Cap, Pin, Quota, Round
from allocation.queries.import_previews import as_text
from allocation.queries.lookups import committee_groups
from allocation.queries.tie_columns import tie_columns
from allocation.reports.attributes import mention
from allocation.reports.words import Words
from allocation.services import quotas
from allocation.views.rules.kinds import CAPS, SETTINGS, Kind
from allocation.views.rules.sentences import reading

EXCEPTIONS_SHOWN = 100


class Rule(NamedTuple):
    """`actions` are labels with their addresses. `unlisted` counts the exceptions that are not shown.

    Where the rule has no `general` bound, the exceptions are all that there is to it.
    """

    sentence: SafeString
    actions: Sequence[tuple[str, str]] = ()
    exceptions: Sequence["Rule"] = ()
    unlisted: int = 0
    fault: str = ""
    general: bool = True
    effect: str = ""


def wording_of(kind: Kind, count: int | None = None, *, names_people: bool = False) -> str:
    return (count == 1 and kind.for_one) or (names_people and kind.for_names) or kind.wording


def setting_rules(round: Round) -> Iterator[Rule]:
    ties, count = tie_columns(round), round.words.count_candidates
    effects = {
        "together": f"That makes {ties.teams:,} team{pluralize(ties.teams)}, with {count(ties.in_teams)} in all.",
        "apart": f"That concerns {count(ties.kept_apart)}.",
    }
    for name, kind in SETTINGS.items():
        if setting := getattr(round, name):
            change, remove = _actions(round, kind=name)
            actions = [remove] if setting is True else [change, remove]
            yield Rule(setting_sentence(round, kind), actions, effect=effects.get(name, ""))


def setting_sentence(round: Round, kind: Kind) -> SafeString:
    wording = wording_of(kind, names_people=kind.name in tie_columns(round).naming)
    return reading(wording, round.words, attribute=mention(str(getattr(round, kind.name))), order=order_of(round))


def order_of(round: Round) -> str:
    return "highest" if round.highest_first else "lowest"


def cap_rules(round: Round, *, with_values: bool, search: str = "") -> Iterator[Rule]:
    """A rule for each bound on each attribute. A named row is an exception to it only where the two differ."""
    by_attribute: dict[str, dict[str, Cap]] = defaultdict(dict)
    for cap in round.caps.all():
        by_attribute[cap.attribute][cap.value] = cap
    held = committee_groups(round) if by_attribute else {}
    for attribute, rows in by_attribute.items():
        for name, kind in CAPS.items():
            general = getattr(rows.get(""), name, None)
            own = {value: getattr(row, name) for value, row in rows.items() if getattr(row, name) != general}
            if general is None and not own:
                continue
            found = [value for value in own if with_values and search.casefold() in value.casefold()]
            exceptions = [
                Rule(
                    cap_sentence(kind, round.words, attribute, own[value], value),
                    _actions(round, kind=name, attribute=attribute, value=value),
                    fault="" if value in held.get(attribute, ()) else f"Fits no {round.words.committee}",
                )
                for value in sorted(found, key=str.casefold)[:EXCEPTIONS_SHOWN]
            ]
            change, remove = _actions(round, kind=name, attribute=attribute)
            actions = [change, ("Add an exception", f"{change[1]}&exception"), remove]
            if general is None:
                actions[:2] = ("Limit the others", change[1]), ("Add another", actions[1][1])
            sentence = cap_sentence(kind, round.words, attribute, general)
            yield Rule(sentence, actions, exceptions, len(own) - len(exceptions), general=general is not None)


def cap_sentence(kind: Kind, words: Words, attribute: str, count: int | None, value: str = "") -> SafeString:
    if count is not None:
        wording = kind.exception if value else wording_of(kind, count)
        # The reader files the sections of anything under one name.
        if (
            not value
            and (kind.name, count) == ("max_each", 1)
            and attribute.casefold() in (words.committee, COURSE_NAMES[0])
        ):
            wording = "Nobody takes the same <b>{committee}</b> twice"
        return reading(wording, words, attribute=mention(attribute), count=f"{count:,}", value=value)
    wording = "{value} has no such limit" if value else "The limit is set separately for each {attribute}"
    return reading(wording, words, attribute=mention(attribute), value=value)


def quota_rules(round: Round, rows: Iterable[Quota], back: str) -> Iterator[Rule]:
    for quota in rows:
        row, query = quotas.row_of(quota), {"next": back}
        actions = [("Change", reverse("quota_edit", args=[round.pk, quota.pk], query=query))]
        if not (quota.value and quota.committee):
            actions.append(("Add an exception", reverse("quota_add", args=[round.pk], query=as_text(row) | query)))
        actions.append(("Remove", reverse("quota_remove", args=[round.pk, quota.pk], query=query)))
        fault = "Nobody is in it" if quota.value and not getattr(quota, "anyone", True) else ""
        yield Rule(quota_sentence(round.words, quota), actions, fault=fault)


def quota_sentence(words: Words, quota: Quota) -> SafeString:
    bounds = quotas.describe_bounds(quotas.row_of(quota))
    if quota.value:
        group = "with {attribute} {value}"
    else:
        group = "of every {attribute}" if quota.min or quota.min_share else "of any one {attribute}"
    if "?" in quota.attribute:
        group = "who answer {value} to {attribute}" if quota.value else group.replace("{", "answer to {")
    return reading(
        f"{{bounds}} {group} in {{scope}}",
        words,
        bounds="Any number" if bounds == "no bounds" else capfirst(bounds),
        attribute=mention(quota.attribute),
        value=quota.value,
        scope=quota.committee or f"every {words.committee}",
    )


def other_rules(round: Round) -> Iterator[Rule]:
    """Those that are changed on pages of their own."""
    pins = Pin.objects.filter(committee__round=round).aggregate(
        pins=Count("pk", filter=Q(rule=Pin.Rule.PIN)), bars=Count("pk", filter=Q(rule=Pin.Rule.BAR))
    )
    pins_page, settings_page = ([("Change", reverse(name, args=[round.pk]))] for name in ("pins", "round_settings"))
    for count, wording, for_one, actions in (
        (pins["pins"], "{count} seats are held by pins", "{count} seat is held by a pin", pins_page),
        (pins["bars"], "{count} seats are ruled out by bars", "{count} seat is ruled out by a bar", pins_page),
        (round.slack, "Shares may be missed, by a slack of {count}", "", settings_page),
        (round.waive_absent_groups, "A quota is waived where nobody in its group applied", "", settings_page),
    ):
        if count:
            yield Rule(reading((count == 1 and for_one) or wording, round.words, count=f"{count:,}"), actions)


def _actions(round: Round, **query: Any) -> list[tuple[str, str]]:
    routes = {"Change": "rule_edit", "Remove": "rule_remove"}
    return [(label, f"{reverse(route, args=[round.pk])}?{urlencode(query)}") for label, route in routes.items()]
