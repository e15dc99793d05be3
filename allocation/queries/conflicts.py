"""Before a run: the teams, separations and caps that can never work."""

from hashlib import sha256

from django.core.cache import cache

from allocation.models import Round
from allocation.queries.current_allocation import load_current
from allocation.reports.conflicts import Conflict, conflicts
from allocation.store.run_settings import settings_of


def conflicts_of(round: Round) -> list[Conflict]:
    """They name people, so a viewer gets each one `anonymous`. The round is read once for each state of its inputs."""
    if not round.candidate_count or not (round.tying_attributes or round.caps.exists()):
        return []
    fixed = list(round.committees.exclude(published=False, flag="").values_list("pk", "size"))
    state = round.pk, round.created_at, round.inputs_revision, round.vocabulary, settings_of(round).rules, fixed
    return cache.get_or_set(f"conflicts:{sha256(repr(state).encode()).hexdigest()}", lambda: _find(round), 3600) or []


def _find(round: Round) -> list[Conflict]:
    loaded, problem = load_current(round)
    return conflicts(problem, round.words, loaded.names, {person.id: person.name for person in loaded.inputs.people})
