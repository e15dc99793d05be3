"""The rules that the columns suggest, each with the flag that would apply it."""

from allocation.files.inputs import Inputs
from allocation.files.offers import Offer, offers_for
from allocation.files.values import quote
from allocation.run_settings import RunSettings

_MEANINGS = {"together": "who stays together", "apart": "who is kept apart", "priority": "who is served first"}


def hints(inputs: Inputs, settings: RunSettings) -> list[str]:
    return [_hint(offer) for offer in offers_for(inputs, settings)]


def _hint(offer: Offer) -> str:
    column = quote(offer.attribute)
    if offer.kind in _MEANINGS:
        flags = f"--{offer.kind} {column}{' --highest-first' * offer.highest_first}"
        return f"The column {column} may say {_MEANINGS[offer.kind]}. It does so only with {flags}."
    if offer.source:
        return (
            f"The column {quote(offer.source)} may hold the load of each {column}. "
            "It binds only if the list of committees is also given as --caps."
        )
    fact = "Someone may hold two seats with the same" if offer.kind == "max_each" else "Nothing caps the load of any"
    lines = f'"attribute,value,{offer.kind}" and "{offer.attribute},*,{offer.number or "NUMBER"}"'
    return f"{fact} {column}. To cap that, give --caps a file with the lines {lines}."
