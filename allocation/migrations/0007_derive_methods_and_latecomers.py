"""Work out from the activity log what made each stored allocation, and who joined the roster when."""

import re
from collections.abc import Iterator
from typing import Any

from django.db import migrations
from django.db.models import F, Min

BATCH = 10_000


def derive(apps: Any, schema_editor: Any) -> None:
    rounds = apps.get_model("allocation", "Round").objects.using(schema_editor.connection.alias)
    for round in list(rounds.all()):
        events = list(round.events.order_by("pk"))
        methods, draws = _replay(round, events)
        for committee in list(round.committees.filter(size__gt=0).only("code", "round")):
            committee.seed, committee.formed_revision = draws.get(committee.code, (round.seed, round.inputs_revision))
            committee.save(update_fields=["seed", "formed_revision"])
        for revision, people in _additions(round, events):
            for start in range(0, len(people), BATCH):
                round.candidates.filter(pk__in=people[start : start + BATCH]).update(joined_revision=revision)
        for revision, code in _returns(events, [formed for _, formed in draws.values()]):
            round.candidates.filter(folded=code.casefold(), joined_revision__lt=revision).update(
                joined_revision=revision
            )

        # A new revision discards the stored report and proposed repairs, where they rest on what was not so.
        named = round.adopted_run or round
        first = round.committees.aggregate(first=Min("formed_revision"))["first"]
        has_latecomers = first is not None and round.candidates.filter(joined_revision__gt=first).exists()
        untrue = has_latecomers or methods not in ([], [[named.algorithm, named.seed]])
        rounds.filter(pk=round.pk).update(methods=methods, revision=F("revision") + int(untrue))


def _replay(round: Any, events: list[Any]) -> tuple[list[list[Any]], dict[str, tuple[int, int]]]:
    """The methods behind the allocation, and the seed and inputs revision under which each committee last formed."""
    settings = {"algorithm": round.algorithm, "seed": round.seed}
    for event in reversed(events):
        if event.action == "round.update":
            settings |= event.before
    moved_people = set(round.events.filter(transfers__isnull=False).order_by().values_list("pk", flat=True).distinct())
    every_committee = list(round.committees.values_list("code", flat=True))

    methods: list[list[Any]] = []
    draws: dict[str, tuple[int, int]] = {}
    started = {}
    for event in events:
        if event.action == "round.update":
            settings |= event.after
        elif event.action == "run.start" and (found := re.search(r"(\d+) \((.+)\)", event.summary)):
            started[int(found[1])] = [found[2], event.after["seed"]]
        elif event.action == "run.adopt":
            number = int(re.findall(r"\d+", event.summary)[0])
            run = round.runs.filter(number=number).values_list("algorithm", "seed", "locked").first()
            # A run may be deleted once another has been adopted.
            *method, published = run or (*started.get(number, (settings["algorithm"], settings["seed"])), {})
            methods = [method, *(earlier for earlier in methods if published and earlier != method)]
            draws |= {code: (method[1], event.inputs_revision) for code in every_committee if code not in published}
        elif event.action in ("committee.open", "committee.fill", "round.close"):
            method = [settings["algorithm"], settings["seed"]]
            if not draws:
                methods = [method]
            elif event.pk in moved_people and method not in methods:
                methods.append(method)
            if event.action == "committee.open" and event.pk in moved_people:
                draws[event.committee] = settings["seed"], event.inputs_revision
        elif event.action == "candidate.move" and (target := (event.after or {}).get("committee")):
            draws.setdefault(target, (settings["seed"], event.inputs_revision))
        elif event.action in ("committee.cancel", "committee.remove"):
            draws.pop(event.committee, None)
    return methods, draws


def _additions(round: Any, events: list[Any]) -> Iterator[tuple[int, list[int]]]:
    """Each addition's inputs revision with its rows, latest first.

    An import logged only how many people it added, but rows are numbered in the order of their making. Where later
    removals leave it open which import made a row, the person counts as added by the earlier one.
    """
    rows = list(round.candidates.order_by("pk").values_list("pk", "folded"))
    changes = [(event, *_roster_change(event)) for event in events]
    made_earlier = len(rows) + sum(removed for _, _, removed in changes)
    removed_since = 0
    for event, added, removed in reversed(changes):
        made_earlier -= added
        if not rows:
            return
        first, (last, last_id) = rows[0][0], rows[-1]
        if event.action == "candidate.add":
            if last_id == event.candidate.casefold():
                yield event.inputs_revision, [rows.pop()[0]]
            else:
                removed_since = max(0, removed_since - 1)
        elif added:
            latest = [pk for pk, _ in reversed(rows[-added:])]
            surely = added - removed_since
            made = [
                pk for n, pk in enumerate(latest) if n < surely or pk >= max(first + made_earlier, last - added + 1)
            ]
            del rows[len(rows) - len(made) :]
            removed_since -= added - len(made)
            yield event.inputs_revision, made
        removed_since += removed


def _roster_change(event: Any) -> tuple[int, int]:
    """How many people the event added, and at most how many it removed."""
    if event.action == "inputs.import" and (found := re.search(r"(?:Students|Candidates): ([^.]*)", event.summary)):
        counts = {change: int(n.replace(",", "")) for n, change in re.findall(r"(\d[\d,]*) (\w+)", found[1])}
        return counts.get("added", 0), counts.get("removed", 0)
    return int(event.action == "candidate.add"), int(event.action in ("candidate.remove", "candidate.erase"))


def _returns(events: list[Any], formed: list[int]) -> Iterator[tuple[int, str]]:
    """Those who made their first choices in a form, or were restored after a committee formed without them."""
    withdrawn = {}
    for event in events:
        revision, code = event.inputs_revision, event.candidate
        if event.action == "candidate.withdraw":
            withdrawn[code] = revision
        elif event.action == "candidate.restore":
            if any(withdrawn.get(code, 0) <= then < revision for then in formed):
                yield revision, code
        elif event.action == "candidate.update" and (event.before or {}).get("choices") == "":
            yield revision, code


class Migration(migrations.Migration):
    dependencies = [("allocation", "0006_methods_and_latecomers")]

    operations = [migrations.RunPython(derive, migrations.RunPython.noop)]
