"""The rules that a round's columns suggest, and that are not in force."""

from collections import defaultdict

from allocation.files.offers import Offer, offers
from allocation.files.tables import CAPS, COMMITTEES
from allocation.models import Round
from allocation.store.caching import once_per_inputs
from allocation.store.rows import load_rows
from allocation.store.run_settings import settings_of


def offers_of(round: Round) -> list[Offer]:
    """Their caps may name supervisors, so they are for administrators. Works from the stored counts."""
    return once_per_inputs(round, _find)


def _find(round: Round) -> list[Offer]:
    sizes: dict[str, dict[str, int]] = defaultdict(dict)
    for attribute, value, size in round.groups.filter(size__gt=0).values_list("attribute", "value", "size"):
        sizes[attribute][value] = size
    return offers(
        {attribute: sizes[attribute] for attribute in round.attributes},
        load_rows(COMMITTEES, round.committees.all()),
        load_rows(CAPS, round.caps.all()),
        settings_of(round),
        several_places=round.candidates.filter(places__gt=1).exists(),
    )
