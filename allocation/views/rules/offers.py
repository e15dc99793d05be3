"""The rules that a round's columns suggest, each as a sentence that one press accepts."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest

from accounts.models import User
from allocation.files.offers import Offer
from allocation.files.rule_headers import asks_for_people
from allocation.models import Round
from allocation.queries.rule_offers import offers_of
from allocation.services import caps
from allocation.views.rules.in_force import wording_of
from allocation.views.rules.kinds import KINDS, Kind
from allocation.views.rules.sentences import Options, SentenceForm


def offered(request: HttpRequest, options: Options) -> Iterator[SentenceForm]:
    """Each form is named after its rule and column, so a page that has gone stale cannot accept another."""
    for offer in offers_of(options.round):
        kind, prefix = KINDS[offer.kind], f"{offer.kind}:{offer.attribute.encode().hex()}"
        fixed: dict[str, Any] = {"attribute": offer.attribute}
        if offer.caps:
            kind, fixed = _from_column(kind, offer), fixed | {"source": offer.source}
        elif offer.number is not None:
            fixed["count"] = offer.number
        wording = wording_of(kind, offer.number, names_people=asks_for_people(offer.attribute))
        data, initial = request.POST if prefix in request.POST else None, {"order": "highest" * offer.highest_first}
        yield SentenceForm(data, kind, wording, options, fixed, prefix=prefix, initial=initial)


def _from_column(kind: Kind, offer: Offer) -> Kind:
    def save(*, round: Round, actor: User, **_: str) -> None:
        caps.save_caps(round=round, actor=actor, rows=offer.caps, bound=kind.name)

    return kind._replace(
        wording="Each {attribute} takes at most as many {candidates} as the column {source} says",
        help="The numbers are copied now. You can then change each one here.",
        save=save,
    )
