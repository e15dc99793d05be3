"""What fair means, in plain words: each aim's name, what it does and what it costs. For pages, reports and help."""

from typing import NamedTuple

from allocation.engine.model import Aim, Spread
from allocation.reports.words import Words


class AimText(NamedTuple):
    """`does` and `costs` are sentences. Pins, and in `diverse` the committees formed, come before what an aim does."""

    name: str
    does: str
    costs: str


_TEXTS = {
    Aim.WORST_OFF: AimText(
        "Worst off first",
        "Fills as many places as possible, shares them out as evenly as possible, "
        "and then gives as few as possible a choice far down their list.",
        "Fewer {candidates} may get their first choice, and a short list can beat an honest one.",
    ),
    Aim.AVERAGE: AimText(
        "Best on average",
        "Fills as many places as possible, with the best average rank.",
        "A few {candidates} may do badly so that many do a little better, and a short list can beat an honest one.",
    ),
    Aim.FIRST_CHOICES: AimText(
        "Most first choices",
        "Fills as many places as possible, with the most first choices, then the most second choices, and so on.",
        "Those who miss their first choice may land far down their list, and a short list can beat an honest one.",
    ),
    Aim.LOTTERY: AimText(
        "Strict lottery",
        "In the order of their tickets, {candidates} take turns at the best place that takes nothing from an "
        "earlier turn. Only this aim can make an honest list the safest.",
        "Fewer places may be filled, and a late ticket may get a poor choice or nothing.",
    ),
}
AIM_NAMES = {aim: text.name for aim, text in _TEXTS.items()}
"""In the order in which a page offers them."""


def aim_text(aim: Aim, words: Words) -> AimText:
    return AimText(*(text.format(**words._asdict()) for text in _TEXTS[aim]))


def reached_text(aim: Aim, spread: Spread, words: Words) -> str:
    """The figures by which the aims differ, in a sentence."""
    figures = [f"{words.count_candidates(sum(spread.by_places[:1]))} who chose got nothing"]
    if ranks := spread.by_rank:
        figures[:0] = f"{ranks[0]:,} first choice{'s' * (ranks[0] != 1)}", f"the worst rank is {len(ranks):,}"
    return f"With the aim “{AIM_NAMES[aim]}”: {'; '.join(figures)}."


def honesty_text(words: Words) -> str:
    """The guarantee of `lottery`, with all its conditions."""
    return (
        f"Under “{AIM_NAMES[Aim.LOTTERY]}” with the algorithm Best, nobody gains by shortening or reordering a list, "
        f"provided that the aim is proven, the round fills places rather than forms {words.committees}, each "
        f"{words.candidate} has one place, and the only rules are capacities and maximum counts."
    )
