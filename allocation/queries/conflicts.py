"""Before a run: the teams, separations and caps that can never work."""

from allocation.models import Round
from allocation.queries.caching import once_per_inputs
from allocation.reports.conflicts import Conflict, conflicts
from allocation.store.loading import load
from allocation.store.locking import read_whole
from allocation.store.snapshots import current_inputs


def conflicts_of(round: Round) -> list[Conflict]:
    """They name people until a `Visibility` screens them. The round is read once for each state of its inputs."""
    if not round.candidate_count or not (round.tying_attributes or round.caps.exists()):
        return []
    # A run keeps the members of published committees, and those change without the inputs.
    return once_per_inputs(round, _find, round.revision if _published(round) else None)


def _find(round: Round) -> list[Conflict]:
    loaded, published = read_whole(round, lambda: (load(round, current_inputs(round)), _published(round)))
    people = {person.id: person.name for person in loaded.inputs.people}
    return conflicts(loaded.locking(published), round.words, loaded.names, people)


def _published(round: Round) -> list[str]:
    return list(round.committees.filter(published=True).values_list("code", flat=True))
