"""A report and its sentences without the attributes whose values could identify people."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from statistics import mean

from allocation.engine.violations import CAP_RULES
from allocation.reports.attributes import mention
from allocation.reports.blocks import Notice, Section
from allocation.reports.rules import listing
from allocation.reports.seats import quota_seats
from allocation.reports.stored import CapFigures, CommitteeFigures, GroupFigures, Report, SuggestionFigures

WITHHELD = "(withheld)"
"""Stands in for a value."""

FEW = 5


def singles_out(sizes: Collection[int]) -> bool:
    """Whether groups of these sizes describe individuals: most people are alone in theirs, or nearly all groups are.

    The second is a column of remarks in which most people wrote "none".
    """
    alone = sum(size == 1 for size in sizes)
    shared = sum(size > 1 for size in sizes)
    return 2 * alone > sum(sizes) or alone > 4 * shared or (alone >= 3 and shared == 1)


def singling_attributes(report: Report) -> set[str]:
    """Those that singled people out in the roster that the report is about, or tied people and have values in it."""
    sizes = defaultdict(list)
    for group in report["groups"]:
        if group["value"] is not None:
            sizes[group["attribute"]].append(group["people"])
    # Of an attribute that it left out, a report lists only the values with a quota. Large groups among them are safe.
    left_out = {name for name in report["withheld_attributes"] if mean(sizes.get(name, [0])) < FEW}
    tying = {rule["attribute"] for rule in (report.get("teams"), report.get("apart")) if rule}
    return left_out | {name for name in sizes if name in tying or singles_out(sizes[name])}


def explanation(attributes: Collection[str]) -> str:
    names = listing([f"“{name}”" for name in sorted(attributes)], most=len(attributes))
    return f"The values of {names} are withheld, because they could identify people."


def with_notice(sections: Sequence[Section], attributes: Collection[str]) -> list[Section]:
    """Say, at the end of the first section, what is missing."""
    if not attributes:
        return list(sections)
    first, *others = sections
    notice = Notice("info", f"{explanation(attributes)} Any quotas on them apply, but are left out of the details.")
    return [first._replace(blocks=[*first.blocks, notice]), *others]


def text_without(text: str, attributes: Collection[str]) -> str:
    """A sentence that gives a value always names its attribute, so one that names none of these can stay."""
    found = [name for name in attributes if re.search(rf"(?<!\w){re.escape(mention(name))}(?!\w)", text)]
    return f"The details are for administrators. {explanation(found)}" if found else text


def report_without(report: Report, attributes: Collection[str]) -> Report:
    """A copy with nothing of these attributes' groups, and no value of a cap, as one may be a supervisor.

    The round still has their quotas, so those stay listed, each on an empty group that stands for its attribute.
    No committee refers to them.
    """
    report = _without_cap_values(report)
    if not attributes:
        return report
    if (priority := report.get("priority")) and priority["attribute"] in attributes:
        report = {**report, "priority": {**priority, "bands": [{**one, "values": []} for one in priority["bands"]]}}
    kept = [old for old, group in enumerate(report["groups"]) if group["attribute"] not in attributes]
    number = {old: new for new, old in enumerate(kept)}
    attribute_of = [report["groups"][quota["group"]]["attribute"] for quota in report["quotas"]]
    bounded = sorted(set(attribute_of).intersection(attributes))
    stand_in = {attribute: new for new, attribute in enumerate(bounded, len(kept))}
    # Only a quota gets a value into a sentence, so "team" in a reason is harmless unless a quota is on it.
    return {
        **report,
        "groups": [*(report["groups"][old] for old in kept), *map(_empty_group, bounded)],
        "withheld_attributes": sorted({*report["withheld_attributes"], *attributes}),
        "quotas": [
            {**quota, "group": stand_in[attribute] if attribute in stand_in else number[quota["group"]]}
            for quota, attribute in zip(report["quotas"], attribute_of, strict=True)
        ],
        "pressure": [{**row, "group": number[row["group"]]} for row in report["pressure"] if row["group"] in number],
        "committees": [_committee(report, row, bounded, number) for row in report["committees"]],
        "suggestions": [_suggestion(suggestion, bounded) for suggestion in report["suggestions"]],
    }


def _without_cap_values(report: Report) -> Report:
    """The caps are put in the order of their figures, since that of their values would give the names away."""
    if "caps" not in report:
        return report
    caps: list[CapFigures] = [{**cap, "value": None, "committees": []} for cap in report["caps"]]
    suggestions = [_suggestion(suggestion, ()) for suggestion in report["suggestions"]]
    return {**report, "caps": sorted(caps, key=lambda cap: repr(sorted(cap.items()))), "suggestions": suggestions}


def _empty_group(attribute: str) -> GroupFigures:
    return GroupFigures(attribute=attribute, value=None, people=0, no_choice=0, placed=0, best_ranks=[0], ranks=[0])


def _committee(
    report: Report, committee: CommitteeFigures, attributes: Collection[str], number: Mapping[int, int]
) -> CommitteeFigures:
    """`number` leads from the old position of each group that is kept to its new one."""
    shown = [position for position, group in enumerate(committee["groups"]) if group in number]
    cells = quota_seats(committee, report["quotas"]) if committee["breaches"] else ()
    outside = sum(max(c.least - c.members, c.members - c.most, 0) for c in cells if c.group not in number)
    return {
        **committee,
        "withheld_seats_outside": outside,
        "quotas": [q for q in committee["quotas"] if report["quotas"][q]["group"] in number],
        "groups": [number[committee["groups"][position]] for position in shown],
        "group_applicants": [committee["group_applicants"][position] for position in shown],
        "group_members": [committee["group_members"][position] for position in shown],
        "reason": text_without(committee["reason"], attributes),
    }


def _suggestion(suggestion: SuggestionFigures, attributes: Collection[str]) -> SuggestionFigures:
    return {
        **suggestion,
        "changes": [
            {**change, "value": WITHHELD}
            if change["attribute"] in attributes or change["field"] in CAP_RULES
            else change
            for change in suggestion["changes"]
        ],
        "text": text_without(suggestion["text"], attributes),
    }
