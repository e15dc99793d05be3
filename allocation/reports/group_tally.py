"""Which groups a report shows, and how their people fared."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import chain

from allocation.engine.model import Allocation, Candidate, Group, Problem
from allocation.reports.rules import natural_order
from allocation.reports.stored import GroupFigures, OutcomeFigures
from allocation.reports.withholding import singles_out

MOST_VALUES = 200
"""A column with more values than this, and no quota, is taken for a surname or the like."""


class GroupTally:
    """Numbers the groups in the order in which they are shown, and counts people by them.

    Any roster column can be an attribute, a user name or a remark too. The tally leaves out a column that singles
    people out, except for the values that a quota names. It does the same with those that are `unlisted`.
    `withholding` takes out more for a viewer or a file.
    """

    def __init__(self, problem: Problem, allocation: Allocation, unlisted: Collection[str] = ()) -> None:
        self.candidates = {candidate.id: candidate for candidate in problem.candidates}
        self.received: dict[str, list[int]] = defaultdict(list)
        """The rank of each of a person's places; 0 for one that they did not choose."""
        for committee, members in allocation.items():
            for member in members:
                self.received[member].append(self.candidates[member].rank(committee) or 0)

        self._profiles: dict[tuple[Group, ...], list[Candidate]] = defaultdict(list)
        for candidate in problem.candidates:
            self._profiles[candidate.groups].append(candidate)
        self._people: dict[Group, list[Candidate]] = defaultdict(list)
        for groups, people in self._profiles.items():
            for group in set(groups):
                self._people[group] += people

        quota_sets = {id(committee.quotas): committee.quotas for committee in problem.committees}
        with_quota = {quota.group for quotas in quota_sets.values() for quota in quotas}
        ruled = {group.attribute for group in with_quota}
        self.withheld = [name for name in self._personal_attributes() if name in ruled or name not in unlisted]
        self._left_out = {*self.withheld, *unlisted}
        shown = with_quota | {group for group in self._people if group.attribute not in self._left_out}
        self.groups = sorted(shown, key=lambda group: (group.attribute not in ruled, natural_order(group)))
        self.number = {group: g for g, group in enumerate(self.groups)}
        numbers = {
            groups: tuple(self.number[group] for group in set(groups) if group in self.number)
            for groups in self._profiles
        }
        self._groups_of = {candidate.id: numbers[candidate.groups] for candidate in problem.candidates}

    def count(self, people: Iterable[str]) -> Counter[int]:
        """How many of the people are in each group."""
        return Counter(chain.from_iterable(map(self._groups_of.__getitem__, people)))

    def outcome(self, people: Sequence[Candidate]) -> OutcomeFigures:
        choosers = [person.id for person in people if person.choices is None or person.choices]
        places = [self.received[chooser] for chooser in choosers if chooser in self.received]
        return {
            "people": len(people),
            "no_choice": len(people) - len(choosers),
            "placed": len(places),
            "best_ranks": by_rank(map(best_rank, places)),
            "ranks": by_rank(chain.from_iterable(places)),
        }

    def outcomes(self) -> list[GroupFigures]:
        """Every numbered group, and after them the people who have no value of an attribute."""
        figures: list[GroupFigures] = [
            {"attribute": group.attribute, "value": group.value, **self.outcome(self._people.get(group, ()))}
            for group in self.groups
        ]
        for attribute in dict.fromkeys(group.attribute for group in self.groups):
            blank = [
                person
                for groups, people in self._profiles.items()
                if all(group.attribute != attribute for group in groups)
                for person in people
            ]
            if blank and attribute not in self._left_out:
                figures.append({"attribute": attribute, "value": None, **self.outcome(blank)})
        return figures

    def _personal_attributes(self) -> list[str]:
        sizes: dict[str, list[int]] = defaultdict(list)
        for group, people in self._people.items():
            sizes[group.attribute].append(len(people))
        return sorted(
            attribute for attribute, counts in sizes.items() if len(counts) > MOST_VALUES or singles_out(counts)
        )


def best_rank(ranks: Iterable[int]) -> int:
    """The rank of a person's best place, or 0 if they chose none of their places."""
    return min(filter(None, ranks), default=0)


def by_rank(ranks: Iterable[int]) -> list[int]:
    """How often each rank occurs, from 0 to the worst."""
    counts = Counter(ranks)
    return [counts[rank] for rank in range(max(counts, default=0) + 1)]
