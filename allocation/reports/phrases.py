"""Names, numbers and links as every section of a report writes them."""

from collections.abc import Sequence
from fractions import Fraction

from allocation.engine.model import Aim, Algorithm, Ending, Objective, Proof
from allocation.reports.attributes import caption
from allocation.reports.blocks import Badge, Link
from allocation.reports.claims import Conditions
from allocation.reports.rules import format_share
from allocation.reports.stored import CommitteeFigures, GroupFigures, MethodFigures, QuotaFigures, Report, Totals
from allocation.reports.words import Words

NOTHING = "–"

ALGORITHMS = {
    Algorithm.GREEDY: "Greedy",
    Algorithm.LOW_DEGREE: "Low-degree",
    Algorithm.AUGMENTING: "Augmenting",
    Algorithm.BEST: "Best",
}

STATUS = {
    "formed": Badge("Formed", "good"),
    "locked": Badge("Formed", "good"),
    "pending": Badge("Not opened", "info"),
    "unformed": Badge("Not formed", "bad"),
}


def status_of(committee: CommitteeFigures) -> Badge:
    return Badge("Spare", "info") if committee.get("spare") else STATUS[committee["status"]]


def words_of(report: Report) -> Words:
    return Words(*report["words"])


def ending_of(report: Report) -> Ending | None:
    return Ending(ended) if (ended := report.get("ended")) else None


def aim_of(report: Report) -> Aim:
    return Aim(report.get("prefer", Aim.AVERAGE))


def methods_of(report: Report) -> Sequence[MethodFigures | Report]:
    """The settings under which the seats were given out."""
    return report["methods"] if report.get("methods") else [report]


def aims_of(report: Report) -> list[Aim]:
    """Every aim under which some seats were given out."""
    return list(dict.fromkeys(Aim(one.get("prefer") or Aim.AVERAGE) for one in methods_of(report)))


def algorithms_of(report: Report) -> list[Algorithm]:
    return list(dict.fromkeys(Algorithm(one["algorithm"]) for one in methods_of(report)))


def proof_in(report: Report) -> Proof | None:
    proof = report.get("proof")
    return Proof(tuple(proof["proven"]), tuple(proof["unproven"]), proof["done"], proof["total"]) if proof else None


def worst_rank(report: Report) -> int:
    """0 if no place was chosen."""
    return len(report["totals"]["ranks"]) - 1


def with_nothing(report: Report) -> int:
    """The choosers who hold no place. An older report knows only of those who made a choice themselves."""
    everyone = report["everyone"]
    return sum(report.get("by_places", [everyone["people"] - everyone["no_choice"] - everyone["placed"]])[:1])


def conditions_in(report: Report) -> Conditions:
    """Where an older report lacks a key, its figures say as much as they can."""
    everyone, committees = report["everyone"], report["committees"]
    teams, apart, priority = report.get("teams"), report.get("apart"), report.get("priority")
    return Conditions(
        quotas=bool(report["quotas"]),
        slack=report["slack"],
        waive_absent_groups=report["waive_absent_groups"],
        open_to_all=report.get("open_to_all", all(row["applicants"] == everyone["people"] for row in committees)),
        several_places=report.get("several_places", holds_several(report)),
        pins=report["pins"],
        bars=report.get("bars", 0),
        kept=report["kept"],
        kept_for_repair=report.get("kept_for_repair", report["kept"] if bound_ignores_publishing(report) else None),
        caps="caps" in report,
        teams=bool(teams and teams["teams"]),
        apart=bool(apart and apart["people"]),
        place_everyone=report.get("place_everyone", False),
        priority=bool(priority and priority["classes"] > 1),
        prefer=aim_of(report),
    )


def bound_ignores_publishing(report: Report) -> bool:
    """Whether some committees are locked that the bound does not take as they are, as for the current allocation."""
    return report["kept"] < sum(committee["status"] == "locked" for committee in report["committees"])


def holds_several(report: Report) -> bool:
    """Whether anybody who chose has more than one place, so that their best place is not the whole story."""
    return sum(report["everyone"]["ranks"]) > report["everyone"]["placed"]


def pins_honoured(report: Report) -> int:
    return report["pins"] - sum(committee["unhonoured_pins"] for committee in report["committees"])


def first_objective(report: Report, totals: Totals) -> int:
    """The figure that the bound is about."""
    return totals["formed"] if report["problem"] == Objective.DIVERSE else totals["placed"]


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or f'{noun}s'}"


def be(number: int) -> str:
    return "is" if number == 1 else "are"


def how_many(part: int, whole: int) -> str:
    """The number, or `none` or `all`."""
    return "none" if not part else "all" if part == whole else f"{part:,}"


def percent(part: int, whole: int) -> str:
    """A whole percentage, but never 0% for some or 100% for not quite all."""
    if not whole:
        return NOTHING
    rounded = round(Fraction(100 * part, whole))
    if rounded == 0 and part:
        return "<1%"
    return ">99%" if rounded == 100 and part < whole else f"{rounded}%"


def mean_rank(ranks: Sequence[int]) -> str:
    """Over the places that were chosen."""
    chosen = sum(ranks[1:])
    return f"{sum(rank * places for rank, places in enumerate(ranks)) / chosen:.2f}" if chosen else NOTHING


def committee_label(committee: CommitteeFigures) -> str:
    name, key = committee["name"], committee["id"]
    folded = name.casefold()
    return name if key.casefold() in (folded, *folded.split()) else f"{name} ({key})"


def committee_link(committee: CommitteeFigures) -> Link:
    return Link(committee_label(committee), "committee", {"id": committee["id"]})


def value_label(group: GroupFigures) -> str:
    return "(no value)" if group["value"] is None else group["value"]


def group_label(group: GroupFigures) -> str:
    return f"{caption(group['attribute'])} {value_label(group)}"


def people(number: int, group: GroupFigures | None = None, **filters: str) -> Link | int:
    """A number that leads to the people whom it counts, if there are any."""
    if group:
        filters |= {"attribute": group["attribute"], "value": group["value"] or ""}
    return Link(number, "people", filters) if number else 0


def quota_text(quota: QuotaFigures) -> str:
    """Such as "at least 2; 5% to 40%"."""
    low, high = Fraction(*quota["min_share"]), Fraction(*quota["max_share"])
    bounds = [
        between(f"{quota['min']:,}" if quota["min"] else "", "" if quota["max"] is None else f"{quota['max']:,}"),
        between(format_share(low) if low else "", format_share(high) if high < 1 else ""),
    ]
    return "; ".join(filter(None, bounds)) or "any number"


def between(low: str, high: str) -> str:
    if low and high:
        return f"exactly {low}" if low == high else f"{low} to {high}"
    return f"at least {low}" if low else high and f"at most {high}"
