"""The rules that rows edited one at a time must meet, as those in a file must."""

from collections import defaultdict
from fractions import Fraction

from django.db.models import Count, Sum

from allocation.files import limits
from allocation.files.values import format_share, quote
from allocation.models import Round
from allocation.services.errors import Refused


def check_label(text: str, what: str, *, forbidden: str = "") -> None:
    """For an id, an attribute or a value."""
    if not text.strip():
        raise Refused(f"The {what} is blank. Fill it in.")
    if text.strip() == "*":
        raise Refused(f'The {what} cannot be "*", which stands for all of them. Choose another.')
    if len(text) > limits.ID_LENGTH:
        raise Refused(f"The {what} {quote(text)} is too long. The limit is {limits.ID_LENGTH} characters.")
    for sign in forbidden:
        if sign in text:
            raise Refused(f'The {what} {quote(text)} holds "{sign}", which separates values in a file. Leave it out.')


def check_order(low: int | Fraction | None, high: int | Fraction | None, what: str) -> None:
    if low is not None and high is not None and low > high:
        shown = [format_share(bound) if isinstance(bound, Fraction) else f"{bound:,}" for bound in (low, high)]
        raise Refused(f"The minimum {what}, {shown[0]}, is above the maximum, {shown[1]}. Change one of them.")


def check_limits(round: Round) -> None:
    """Call it in the transaction of the change, which a refusal undoes. Pairs are those counted by `inputs_changed`."""
    totals = round.committees.aggregate(committees=Count("pk"), pairs=Sum("applicants", default=0))
    words = round.words
    for count, limit, what in (
        (round.candidate_count, limits.CANDIDATES, words.candidates),
        (totals["committees"], limits.COMMITTEES, words.committees),
        (totals["pairs"], limits.PAIRS, f"{words.candidate}-{words.committee} pairs"),
        (_expanded_quotas(round, totals["committees"]), limits.QUOTAS, "quotas, counting each group of each one"),
    ):
        if count > limit:
            raise Refused(f"The round would have {count:,} {what}. The limit is {limit:,}.")


def _expanded_quotas(round: Round, committees: int) -> int:
    values = defaultdict(list)
    for attribute, value in round.groups.filter(size__gt=0).values_list("attribute", "value"):
        values[attribute].append(value)
    covered: dict[int | None, set[tuple[str, str]]] = defaultdict(set)
    for committee, attribute, value in round.quotas.values_list("committee", "attribute", "value"):
        covered[committee].update((attribute, each) for each in ([value] if value else values[attribute]))
    general = covered.pop(None, set())
    return committees * len(general) + sum(len(groups - general) for groups in covered.values())
