"""The answer: what was achieved, how far that is from the bound, and whether the rules hold."""

from collections.abc import Iterator

from allocation.engine.model import Algorithm, Ending, Objective
from allocation.reports.attributes import mention
from allocation.reports.blocks import Block, Link, Notice, Section, Stat, Stats, Text
from allocation.reports.claims import conditions_text, ending_text, gap_text, kept_text
from allocation.reports.phrases import (
    be,
    bound_ignores_publishing,
    committee_label,
    conditions_in,
    count,
    ending_of,
    first_objective,
    holds_several,
    mean_rank,
    people,
    percent,
    proof_in,
    words_of,
)
from allocation.reports.rules import listing
from allocation.reports.sections.lists import alert
from allocation.reports.sections.outcomes import choosers, overall_figure
from allocation.reports.stored import Report

LONGEST_LEAD_CONDITIONS = 90
"""In characters. Longer conditions would fill the screen in large type, so they get a line of their own."""


def section(report: Report) -> Section:
    blocks: list[Block] = [*_pins(report), *headline(report), *_state(report), *_rules(report), *alert(report)]
    blocks.append(Stats(list(_stats(report))))
    if report["totals"]["placed"] and (figure := overall_figure(report)):
        blocks.append(figure)
    return Section("summary", "Summary", blocks)


def headline(report: Report) -> list[Text]:
    """The answer, then its distance from the proven bound with the conditions of that."""
    words, totals, conditions = words_of(report), report["totals"], conditions_in(report)
    formed, placed, listed = totals["formed"], totals["placed"], len(report["committees"])
    wanting, seated, who = _in_question(report)
    where = f", in {words.count_committees(formed)}" if formed else ""
    # The bound counts places, so it can be told in people only where the two are the same.
    one_each = placed == seated and totals["bound"] <= wanting and not conditions.several_places
    if report["problem"] == Objective.DIVERSE:
        if formed == listed:
            every = f"The {words.committee} is" if listed == 1 else f"All {listed:,} {words.committees} are"
            return [Text(f"{every} formed, with {count(placed, 'place')} filled.", "lead")]
        verb, answer = "form", f"{formed:,} of {words.count_committees(listed)} {be(formed)} formed."
    elif one_each:
        roster = words.count_candidates(wanting) + who
        if placed == wanting > 1:
            return [Text(f"All {roster} are placed{where}.", "lead")]
        verb, answer = "place", f"{placed:,} of {roster} {be(placed)} placed{where}."
    elif report.get("fully_placed") == report["everyone"]["people"] > 1 and placed >= totals["bound"]:
        return [Text(f"All {words.count_candidates(wanting)} have all their places: {placed:,}{where}.", "lead")]
    else:
        verb, answer = "fill", f"{count(placed, 'place')} {be(placed)} filled{where}."

    value, bound, given = first_objective(report, totals), totals["bound"], conditions_text(conditions, words)
    if value >= bound:
        claim = f"No allocation can {verb} {'more' if value else 'any'}"
    else:
        claim = f"That is within {bound - value:,} of the limit: no allocation can {verb} more than {bound:,}"
    notes = []
    if len(given) > LONGEST_LEAD_CONDITIONS:
        notes.append(f"That is: {given}.")
        given = "under this round's rules"
        if conditions.kept:
            given += f", while leaving alone {kept_text(conditions, words)}"
    if value < bound and (why := gap_text(conditions, Objective(report["problem"]), Algorithm(report["algorithm"]))):
        notes.append(why)
    if bound_ignores_publishing(report):
        other = "other " if report["kept"] else ""
        notes.append(f"The limit holds even if any {other}{words.committee} may change, published or not.")
    lead = Text(f"{answer} {claim} {given}.", "lead")
    return [lead, Text(" ".join(notes))] if notes else [lead]


def _in_question(report: Report) -> tuple[int, int, str]:
    """How many people could be placed, how many of those are, and what sets them apart from the rest of the roster."""
    everyone, teams = report["everyone"], report.get("teams")
    wanting, seated, who = choosers(everyone), everyone["placed"], " who chose"
    if report.get("place_everyone") and not holds_several(report):
        wanting, seated = everyone["people"], report["totals"]["placed"]
    elif teams and teams["following"]:
        wanting, seated = wanting + teams["following"], seated + teams["following_placed"]
        who += " or follow their team"
    return wanting, seated, who * (wanting < everyone["people"])


def _pins(report: Report) -> Iterator[Notice]:
    affected = [committee for committee in report["committees"] if committee["unhonoured_pins"]]
    if affected:
        broken = sum(committee["unhonoured_pins"] for committee in affected)
        waiting = all(committee["status"] == "pending" for committee in affected)
        where = listing([committee_label(committee) for committee in affected])
        yield Notice(
            "warn" if waiting else "bad",
            f"{broken:,} of {count(report['pins'], 'pin')} {be(broken)} not honoured{' yet' * waiting}: in {where}. "
            "Each still counts as one of that person's places.",
            Link("See why", "committee", {"id": affected[0]["id"]}),
        )


def _state(report: Report) -> Iterator[Notice]:
    words = words_of(report)
    if (ended := ending_of(report)) and ended.early:
        yield Notice("info" if ended is Ending.TIME_LIMIT else "warn", ending_text(ended, proof=proof_in(report)))
    if pending := sum(committee["status"] == "pending" for committee in report["committees"]):
        yield Notice(
            "info", f"{words.count_committees(pending)} {be(pending)} still to open, so these figures will change."
        )
    elif not report["filled"]:
        yield Notice("info", f"The remaining seats of the formed {words.committees} have not been given out.")
    if unchosen := report["totals"].get("unchosen"):
        yield Notice(
            "warn",
            f"{unchosen:,} of {count(report['totals']['placed'], 'place')} {'was' if unchosen == 1 else 'were'} not "
            "chosen, but given out from the seats left over. Such a place has no rank.",
            Link("See whose", "people", {"outcome": "left-over"}),
        )


def _rules(report: Report) -> Iterator[Notice]:
    """One tick for all that holds, and a warning for whatever does not."""
    given, quotas = conditions_in(report), _quotas(report)
    capped = listing([mention(name) for name in sorted({cap["attribute"] for cap in report.get("caps", ())})])
    claims = [f"Every cap on {capped} holds."] * given.caps + ["No team is split."] * given.teams
    holding = " ".join(claims + ["Those kept apart do not meet."] * given.apart)
    if broken := sum("broken" in committee for committee in report["committees"]):
        where = words_of(report).count_committees(broken)
        yield Notice(
            "bad",
            f"A cap, a team or a separation is broken in {where}.",
            Link("See which", "section", {"id": "broken"}),
        )
    elif holding and report["totals"]["formed"]:
        if quotas.tone == "warn":
            yield quotas
        yield Notice("good", f"{quotas.text} {holding}" if quotas.tone == "good" else holding)
        return
    yield quotas


def _quotas(report: Report) -> Notice:
    words = words_of(report)
    if outside := sum(committee["breaches"] > 0 for committee in report["committees"]):
        return Notice(
            "warn",
            f"{words.count_committees(outside)} {be(outside)} outside the quotas or sizes as written.",
            Link("See by how much", "section", {"id": "breaches"}),
        )
    if not report["quotas"]:
        return Notice("info", "This round has no quotas.")
    if not report["totals"]["formed"]:
        return Notice("info", f"No {words.committee} is formed, so no quota is broken.")
    unused = " No slack or waiver was needed." if report["slack"] or report["waive_absent_groups"] else ""
    return Notice("good", f"Every quota holds in every formed {words.committee}.{unused}")


def _stats(report: Report) -> Iterator[Stat]:
    words, totals, everyone = words_of(report), report["totals"], report["everyone"]
    chose = choosers(everyone)
    formed = Link(totals["formed"], "section", {"id": "committees"})
    spare = sum("spare" in committee for committee in report["committees"])
    listed = f"of {len(report['committees']):,}" + f", with {spare:,} spare" * bool(spare)
    yield Stat(f"{words.committees.capitalize()} formed", formed, listed)
    placed = people(everyone["placed"], outcome="placed")
    whom = f"{chose:,}" if conditions_in(report).open_to_all else f"the {chose:,} who chose"
    share = f"{percent(everyone['placed'], chose)} of {whom}" if chose else ""
    # Elsewhere, "placed" also counts those who made no choice and hold a place all the same.
    held = totals["placed"] - sum(everyone["ranks"])
    yield Stat("Chose and placed" if held else f"{words.candidates.capitalize()} placed", placed, share)
    several = holds_several(report)
    if totals["placed"] != everyone["placed"]:
        ranks = f"mean rank {mean_rank(totals['ranks'])} over all that were chosen"
        yield Stat("Places filled", totals["placed"], ranks if several and report["ranked"] else "")
    if "fully_placed" in report and chose:
        yield Stat(
            "Have all their places", report["fully_placed"], f"{percent(report['fully_placed'], chose)} of {whom}"
        )
    if report["ranked"] and everyone["placed"]:
        first = sum(everyone["best_ranks"][1:2])
        ranks = f"mean rank {mean_rank(everyone['best_ranks'])}" + " over best places" * several
        ranks += ", where chosen" * bool(everyone["best_ranks"][0])
        yield Stat("Got a first choice", people(first, outcome="first"), ranks)
    unplaced = chose - everyone["placed"]
    share = f"{percent(unplaced, chose)} of {whom}" if chose else ""
    yield Stat("Not placed", people(unplaced, outcome="unplaced"), share)
    if everyone["no_choice"]:
        note = "left out of every rate" + f", but they hold {count(held, 'place')}" * bool(held)
        if 0 < held < everyone["no_choice"] and not conditions_in(report).several_places:
            note = f"left out of every rate: {held:,} placed, {everyone['no_choice'] - held:,} not"
        yield Stat("Made no choice", people(everyone["no_choice"], outcome="no-choice"), note)
