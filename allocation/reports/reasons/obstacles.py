"""Counting proofs in plain words, shared by the reasons after a run and the warnings before one."""

from collections.abc import Sequence

from allocation.engine.counting import Capped, Crowded, EmptyBand, Fault, Shortage
from allocation.engine.explain.obstacles import NoSize, Obstacle, SharesTooHigh
from allocation.engine.model import Group
from allocation.reports.attributes import mention, with_value
from allocation.reports.rules import counted, format_share, label, listing, natural_order
from allocation.reports.words import Words

MOST_SHORTAGES = 4
NO_SEATS = "It has no seats: its capacity is 0."


def obstacles_text(found: Sequence[Obstacle], words: Words, verb: str) -> str:
    """Sentences about "it", the committee. `verb` says what the people counted did or are, as in `1 applied`."""
    shortages = [obstacle for obstacle in found if isinstance(obstacle, Shortage)]
    if not shortages:
        return " ".join(_clash(obstacle, words, verb) for obstacle in found if not isinstance(obstacle, Shortage))
    first, *others = shortages
    text = f"It needs {counted(first.need, first.group, words)}; {_have(first.have, verb)}."
    if others and (first.group or first.have):
        needs = [f"{one.need:,} with {label(one.group)} ({_have(one.have, verb)})" for one in others if one.group]
        if len(needs) > MOST_SHORTAGES:
            rest = len(needs) - MOST_SHORTAGES + 1
            return f"{text} It also needs {listing(needs[:-rest])}, and is short in {rest:,} more groups."
        text += f" It also needs {listing(needs)}."
    return text


def overpinned_text(excess: EmptyBand, words: Words) -> str:
    """A clause in which "they" are its pins."""
    return f"they hold seats for {counted(excess.least, excess.group, words)}, and it takes at most {excess.most:,}"


def groups_text(groups: Sequence[Group], most: int = 6) -> str:
    """`faculty Law and Arts`, naming the attribute once where they share it."""
    groups = sorted(groups, key=natural_order)
    if len({group.attribute for group in groups}) == 1:
        return with_value(groups[0].attribute, listing([group.value for group in groups], most))
    return listing([label(group) for group in groups], most)


def _have(number: int, verb: str) -> str:
    return f"{number:,} {verb}" if number else f"none {verb}"


def _clash(obstacle: SharesTooHigh | Crowded | NoSize, words: Words, verb: str) -> str:
    match obstacle:
        case SharesTooHigh(groups, total):
            share = format_share(total)
            return f"Its minimum shares for {groups_text(groups)} add up to {share}, which is more than everyone."
        case Crowded((), need, seats):
            return f"Its capacity is {seats:,}, and it needs at least {words.count_candidates(need)}."
        case Crowded(groups, need, seats):
            return f"Its minimums for {groups_text(groups)} take {need:,} seats, and its capacity is {seats:,}."
    quotas, why = (
        f"quotas on {listing([mention(name) for name in obstacle.attributes])}",
        _fault(obstacle.fault, words, verb),
    )
    if obstacle.smallest == obstacle.largest:
        return f"Those who {verb} cannot meet its {quotas}. Its only possible size is {obstacle.size:,}, where {why}."
    sizes = f"at any size from {obstacle.smallest:,} to {obstacle.largest:,}"
    return f"Those who {verb} cannot meet its {quotas} {sizes}. At {obstacle.size:,}, for example, {why}."


def _fault(fault: Fault, words: Words, verb: str) -> str:
    match fault:
        case Shortage(group, need, have):
            return f"it would need {counted(need, group, words)}; {_have(have, verb)}"
        case EmptyBand(group, least, most):
            return f"it would need at least {counted(least, group, words)}, but could take at most {most:,}"
        case Crowded(groups, need, _):
            return f"its minimums for {groups_text(groups)} would take {need:,} seats"
        case Capped(groups, most, room):
            left = f"which leaves only {words.count_candidates(room)}" if room else "which leaves nobody"
            if len(set(most)) > 1:
                return f"it would reach its maximums for {groups_text(groups)}, {left}"
            each = " each" if len(groups) > 1 else ""
            limit = f"at most {most[0]:,}{each}" if most[0] else "nobody"
            return f"it could take {limit} with {groups_text(groups)}, {left}"
