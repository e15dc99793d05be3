"""The rules that rows edited one at a time must meet, as those in a file must."""

from collections import defaultdict
from fractions import Fraction

from django.db.models import Count, Sum

from allocation.files import labels, limits
from allocation.files.inputs import Inputs
from allocation.files.labels import tidy
from allocation.files.read.quotas import value_key
from allocation.files.read.roster.identity import is_given
from allocation.files.values import format_share, quote
from allocation.models import Round
from allocation.reports.words import Words
from allocation.store.errors import Refused


def checked_name(text: str) -> str:
    """The text as a file would give it back, like each `checked_` function here."""
    text = tidy(text)
    _refuse(labels.text_fault(text, limits.NAME_LENGTH))
    return text


def checked_address(text: str) -> str:
    """For an e-mail address or a login. "n/a" and the like mean that there is none."""
    text = checked_name(text)
    return text if is_given(text) else ""


def checked_id(text: str) -> str:
    text = _filled(text, "id")
    _refuse(labels.text_fault(text, limits.ID_LENGTH))
    return text


def checked_committee_id(round: Round, text: str) -> str:
    text, saved = checked_id(text), list(round.committees.values_list("code", flat=True))
    for _, fault in labels.committee_id_faults([*saved, text], saved):
        _refuse(fault)
    return text


def checked_value(text: str, what: str = "value") -> str:
    text = _filled(text, what)
    _refuse(labels.value_fault(text))
    return text


def check_exportable(inputs: Inputs, words: Words) -> None:
    """Refuse inputs that would come back from a file as others. Only a round from before `labels` can hold any."""
    for what, rows in (words.candidate, inputs.people), (words.committee, inputs.committees):
        if id := next((row.id for row in rows if row.id != tidy(row.id)), None):
            raise Refused(
                f"The id {quote(id)} has a line break, an invisible character or a loose accent, so a file would bring "
                f"it back as another {what}. Remove that {what} and add it again, then download the file."
            )
    spellings: dict[tuple[str, str], str] = {}
    for groups, id in {person.groups: person.id for person in inputs.people}.items():
        for attribute, value in groups:
            key = value_key(tidy(value))
            if spellings.setdefault((attribute, key), value) != value or not key or ";" in key:
                raise Refused(
                    f"A file would bring back the {attribute} {quote(value)} of {quote(id)} as another value, because "
                    "of its spaces or invisible characters. Type it again, then download the file."
                )
    if starred := next((quota for quota in inputs.quotas if quota.value == "*"), None):
        raise Refused(
            f'A file would bring back the quota on the {starred.attribute} "*" as one on every value. '
            "Remove that quota, then download the file."
        )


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


def _filled(text: str, what: str) -> str:
    if not (text := tidy(text)):
        raise Refused(f"The {what} is blank. Fill it in.")
    return text


def _refuse(fault: str) -> None:
    if fault:
        raise Refused(fault)


def _expanded_quotas(round: Round, committees: int) -> int:
    values = defaultdict(list)
    for attribute, value in round.groups.filter(size__gt=0).values_list("attribute", "value"):
        values[attribute].append(value)
    covered: dict[int | None, set[tuple[str, str]]] = defaultdict(set)
    for committee, attribute, value in round.quotas.values_list("committee", "attribute", "value"):
        covered[committee].update((attribute, each) for each in ([value] if value else values[attribute]))
    general = covered.pop(None, set())
    return committees * len(general) + sum(len(groups - general) for groups in covered.values())
