"""Committees that are formed although they are outside their bounds as written."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from allocation.engine.model import Group
from allocation.reports.blocks import Cell, Numeric, Section, TableBlock, Text, pages
from allocation.reports.phrases import NOTHING, committee_link, count, quota_text, words_of
from allocation.reports.reasons.obstacles import groups_text
from allocation.reports.seats import Standing, quota_seats
from allocation.reports.stored import CommitteeFigures, Report

PER_PAGE = 10
CHANGED = "changed after it was formed"


class Breach(NamedTuple):
    """`group` is None for a size. `excess` is negative where there are too few."""

    group: Group | None
    written: str
    members: int
    excess: int
    cause: str

    @property
    def amount(self) -> str:
        return f"{abs(self.excess):,} too {'many' if self.excess > 0 else 'few'}"


def section(report: Report, listed: Sequence[CommitteeFigures]) -> Section | None:
    outside = sorted((row for row in listed if row["breaches"]), key=lambda row: -row["breaches"])
    if not outside:
        return None
    words = words_of(report)
    intro = f"These {words.committees} are formed although they miss a bound as written."
    overview = pages("breaches", words.committees.capitalize(), outside, lambda page: _overview(report, page), PER_PAGE)
    return Section("breaches", "Outside the quotas", [Text(intro, "muted"), overview])


def table(report: Report, committee: CommitteeFigures) -> TableBlock:
    """A row for each bound that one committee misses."""
    rows: list[list[Cell]] = [
        [
            ": ".join(breach.group) if breach.group else "Everyone",
            breach.written,
            f"{breach.members:,} of {committee['size']:,}" if breach.group else breach.members,
            breach.amount,
            breach.cause.capitalize(),
        ]
        for breach in _breaches(report, committee)
    ]
    if withheld := committee.get("withheld_seats_outside"):
        rows.append(["Withheld groups", NOTHING, NOTHING, count(withheld, "seat"), NOTHING])
    return TableBlock(
        "Bounds that are not met as written", ["Group", "As written", Numeric("Has"), "Outside by", "Why"], rows
    )


def _overview(report: Report, committees: Sequence[CommitteeFigures]) -> TableBlock:
    """A row for each committee, since one with a slack can miss dozens of bounds alike."""
    rows: list[list[Cell]] = []
    for committee in committees:
        breaches = sorted(_breaches(report, committee), key=lambda breach: (-abs(breach.excess), -breach.excess))
        alike: dict[tuple[str, str, bool], list[Group]] = {}
        for breach in breaches:
            key = breach.cause, breach.amount, breach.group is None
            alike.setdefault(key, []).extend([breach.group] if breach.group else [])
        by_cause: dict[str, list[str]] = {}
        for (cause, amount, _), groups in alike.items():
            whom = f"with {groups_text(groups, len(groups))}" if groups else "in all"
            by_cause.setdefault(cause, []).append(f"{amount} {whom}")
        text = " ".join(f"{cause.capitalize()}: {'; '.join(parts)}." for cause, parts in by_cause.items())
        if withheld := committee.get("withheld_seats_outside", 0):
            text = f"{text} It misses the quotas on withheld groups by {count(withheld, 'seat')}.".lstrip()
        outside = withheld + sum(abs(one.excess) for one in breaches)
        rows.append([committee_link(committee), text, committee["size"], outside])
    columns = [
        words_of(report).committee.capitalize(),
        "Why, and by how much",
        Numeric("Members"),
        Numeric("Seats outside"),
    ]
    return TableBlock("Bounds that are not met as written", columns, rows, prose=True)


def _breaches(report: Report, committee: CommitteeFigures) -> Iterator[Breach]:
    size, least, most = committee["size"], committee["min_size"], committee["max_size"]
    if size < least:
        yield Breach(None, f"at least {least:,}", size, size - least, CHANGED)
    if most is not None and size > most:
        yield Breach(None, f"at most {most:,}", size, size - most, CHANGED)
    # Those who follow a team count as applicants, but do not keep a quota from being waived.
    unexplained = "teams" in report and committee["status"] == "formed" and not report["slack"]
    for seats in sorted(quota_seats(committee, report["quotas"]), key=lambda seats: seats.group):
        if not seats.quota or not seats.standing.outside:
            continue
        if report["waive_absent_groups"] and not seats.applicants and not report.get("place_everyone"):
            cause = "waived, as nobody in the group may join"
        elif report["waive_absent_groups"] and (not seats.applicants or unexplained):
            cause = "waived, as nobody in the group chose it"
        elif committee["status"] == "locked":
            cause = f"slack {report['slack']}, or a later change" if report["slack"] else CHANGED
        else:
            cause = f"slack {report['slack']}"
        group = report["groups"][seats.group]
        excess = seats.members - (seats.least if seats.standing is Standing.BELOW else seats.most)
        yield Breach(
            Group(group["attribute"], group["value"] or ""), quota_text(seats.quota), seats.members, excess, cause
        )
