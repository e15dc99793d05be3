"""Whether a list in a cell is a ranking, or ticked boxes in the form's order."""

import re
from collections.abc import Sequence
from itertools import combinations

from allocation.files.log import Log
from allocation.files.read.headers import HeaderKind, roster_kind
from allocation.files.read.roster.survey_tools import Product
from allocation.files.vocabulary import RANKING, words

_SAYS_UNORDERED = r"\b(?:any|no|no particular) order\b|\bunranked\b|\ball that apply\b"
_SAYS_RANKED = rf"\b(?:{RANKING}|priorit\w*|best first|favou?rite first)\b"
_SAYS_TICKED = r"\b(?:tick|check\w*|select|which|all|any|willing|happy|acceptable|eligible|available)\b"


def is_ranked(
    header: str, key: str, cells: Sequence[str], lists: Sequence[list[str]], product: Product, log: Log
) -> bool:
    """Judged from the header, the tool that made the file and a sample of `cells`, whose committees are `lists`."""
    if all(len(listed) < 2 for listed in lists):
        return log.options.answer("choice_order") != "tied"
    order, sure = _judge(header, cells, lists, product)
    answer = log.decide("choice_order", order)
    if not answer:
        message = (
            "This form has no ranking question, yet people list the same courses in different orders. "
            "Say whether the lists are ranked or tied."
        )
        log.error(message, column=key, option="choice_order")
    elif not sure and not log.options.answer("choice_order"):
        reading = "a ranking, best first" if order == "ranked" else "ticked boxes, all equally good"
        log.warn(f"Each list is read as {reading}.", column=key, option="choice_order")
    return answer != "tied"


def _judge(header: str, cells: Sequence[str], lists: Sequence[list[str]], product: Product) -> tuple[str, bool]:
    text = words(header)
    if re.search(_SAYS_UNORDERED, text):
        return "tied", True
    if re.search(_SAYS_RANKED, text) or any("=" in cell or ">" in cell for cell in cells):
        return "ranked", True
    plain = roster_kind(header) is HeaderKind.CHOICES
    semicolons = any(";" in cell for cell in cells)
    if product is Product.MICROSOFT:
        # Its ranking question returns every option, and its boxes come in the order in which they were clicked.
        everything = len({frozenset(listed) for listed in lists if listed}) == 1
        shuffled = not _in_one_order(lists)
        ranked = (plain and shuffled) or (everything and (shuffled or not re.search(_SAYS_TICKED, text)))
        return "ranked" if ranked else "tied", False
    if plain and semicolons and (text == "choices" or not product.is_form):
        return "ranked", not product.is_form
    if not _in_one_order(lists):
        if product.is_form and not plain:
            return "tied" if re.search(_SAYS_TICKED, text) else "", False
        return "ranked", not product.is_form
    ticked = product.is_form or re.search(_SAYS_TICKED, text) or not (plain or semicolons)
    return "tied" if ticked else "ranked", False


def _in_one_order(lists: Sequence[list[str]]) -> bool:
    before = {pair for listed in lists for pair in combinations(dict.fromkeys(listed[:30]), 2)}
    return not any((second, first) in before for first, second in before)
