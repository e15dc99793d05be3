from html import unescape

from django.urls import reverse
from django.utils.html import strip_tags

from tests.support.rounds import candidate, committee, drain, members

ART = "Art <i>history</i>"


def url(name, round, code=None, **query):
    """The address of a page of the round, or of its committee or candidate with this id."""
    row = code and (candidate if name.startswith("candidate") else committee)(round, code)
    return reverse(name, args=[round.pk, *([row.pk] if row else [])], query=query)


def text(response):
    """What a reader sees. Markup in a name is still there only if the page escaped it."""
    assert response.status_code == 200
    return " ".join(unescape(strip_tags(response.content.decode())).split())


def states(round):
    return dict(round.committees.values_list("code", "state"))


def lottery(round):
    """The winner and the loser of the draw for the seat in ART."""
    return ("b", "c") if "b" in members(round)["ART"] else ("c", "b")


def settled(client, address):
    """The page once the work that it started has been done."""
    client.get(address)
    drain()
    return client.get(address)
