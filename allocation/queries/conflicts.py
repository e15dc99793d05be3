"""Before a run: the teams, separations and caps that can never work."""

from allocation.files.ties import Finding, findings
from allocation.models import Round
from allocation.reports.conflicts import Conflict, conflicts
from allocation.store.caching import once_per_inputs
from allocation.store.loading import load, load_caps
from allocation.store.locking import read_whole
from allocation.store.run_settings import settings_of
from allocation.store.snapshots import current_inputs
from allocation.store.ties import tied_roster


def conflicts_of(round: Round) -> list[Conflict]:
    """They name people until a `Visibility` screens them. The round is read once for each state of its inputs."""
    if not round.candidate_count or not (round.tying_attributes or load_caps(round)):
        return []
    # A run keeps the members of published committees, and those change without the inputs.
    return once_per_inputs(round, _find, round.revision if _published(round) else None)


def findings_of(round: Round) -> list[Finding]:
    """What the cells of its ties say in vain, such as a wish that is not mutual. They are for administrators."""
    return once_per_inputs(round, _read_ties) if round.tying_attributes else []


def _read_ties(round: Round) -> list[Finding]:
    return findings(read_whole(round, lambda: tied_roster(round)), settings_of(round))


def _find(round: Round) -> list[Conflict]:
    loaded, published = read_whole(round, lambda: (load(round, current_inputs(round)), _published(round)))
    people = {person.id: person.name for person in loaded.inputs.people}
    return conflicts(loaded.locking(published), round.words, loaded.names, people)


def _published(round: Round) -> list[str]:
    return list(round.committees.filter(published=True).values_list("code", flat=True))
