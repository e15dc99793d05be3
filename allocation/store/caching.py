"""Keeping what takes a pass over the roster to work out, for as long as the inputs stay as they are."""

from collections.abc import Callable
from typing import TypeVar, cast

from django.core.cache import cache

from allocation.models import Round
from allocation.store.locking import is_changing
from allocation.store.run_settings import settings_of

T = TypeVar("T")


def once_per_inputs(round: Round, work: Callable[[Round], T], also: object = None) -> T:
    """`also` is anything else that the answer depends on. A round keeps one answer for each `work`."""
    # Inside a lock the rows may be ahead of the revision, and may yet be rolled back.
    if is_changing():
        return work(round)
    # Adopting a run changes the relaxations without a new revision of the inputs.
    state = round.inputs_revision, settings_of(round).rules, round.vocabulary, also
    key = f"{work.__module__}.{work.__name__}:{round.pk}:{round.created_at.timestamp()}"
    kept = cache.get(key)
    if kept is None or kept[0] != state:
        kept = state, work(round)
        cache.set(key, kept, timeout=3600)
    return cast(T, kept[1])
