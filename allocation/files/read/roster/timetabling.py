"""From what people chose to committees: a course stands for its sections, and in a period for those that run then.

Which committees a round has can depend on every row, as a course that is chosen in two periods runs in both. So a
choice is first held under a provisional id, which `settle` replaces.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from allocation.engine.model import Group
from allocation.files import cell_types
from allocation.files.inputs import CommitteeRow, Person, fold, in_column_order
from allocation.files.log import Log, Unreadable, listing
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.frame import read_cell
from allocation.files.read.periods import in_time_order, is_period_header, period_in, period_key
from allocation.files.read.sections import as_section, course_attribute, free_name, of_course
from allocation.files.read.slots import DAY_AND_TIME
from allocation.files.values import quote

_MARK = "\0"
"""In every provisional id, and in no cell."""


class Settled(NamedTuple):
    """Nobody may hold two committees that share a value of one of the attributes in `one_each`."""

    people: tuple[Person, ...]
    committees: tuple[CommitteeRow, ...]
    one_each: tuple[str, ...] = ()


class Timetable(Catalogue):
    """A catalogue in which a course with sections is found too, under a provisional id."""

    def __init__(self, committees: Sequence[CommitteeRow], log: Log) -> None:
        super().__init__(committees)
        self.log = log
        self.rows = {row.id: row for row in committees}
        self.attribute = ""
        """The one that holds the periods, once people have a place in each."""
        self.periods: dict[str, str] = {}
        """Its value for each period that the roster names."""
        self._courses: dict[str, tuple[str, Sequence[str]]] = {}
        self._chosen: dict[str, None] = {}
        self._undated: dict[str, set[str]] = defaultdict(set)

    def find(self, text: str) -> str | None:
        if (found := super().find(text)) or not (sections := self.sections(text)):
            return found
        self._courses.setdefault(_MARK + sections[0], (text, sections))
        return _MARK + sections[0]

    def standing_for(self, id: str) -> Sequence[str]:
        return self._courses[id][1] if id in self._courses else (id,)

    def tied(self, choices: dict[str, int]) -> dict[str, int]:
        """With each course as its sections. One that is also chosen by itself has the better of the two ranks."""
        if not self._courses or self._courses.keys().isdisjoint(choices):
            return choices
        self._chosen |= dict.fromkeys(id for id in choices if id in self._courses)
        worst_first = sorted(choices.items(), key=lambda item: -item[1])
        ranks = {section: rank for id, rank in worst_first for section in self.standing_for(id)}
        return dict(sorted(ranks.items(), key=lambda item: item[1]))

    def in_period(self, id: str, period: str) -> list[str]:
        """What a choice stands for in one period. Nothing, if the course does not run then."""
        value, found = self.periods[period], []
        for section in self.tied({id: 1}):
            own = self.rows[section].values(self.attribute)
            if own == [value]:
                found.append(section)
            elif not own or value in own:
                self._undated[section].add(value)
                found.append(f"{section}{_MARK}{value}")
        return found

    def label(self, id: str) -> str:
        return self._courses[id][0] if id in self._courses else self.rows[id].name or id

    def use_periods(self, labels: Collection[str]) -> None:
        """Match the periods that a roster names with the values of the attribute that fits them best."""
        keys = _telling_keys(labels)
        fits = {}
        for name, values in self.timed().items():
            by_key = {key: value for value, key in _telling_keys(values).items()} | {period_key(v): v for v in values}
            fits[name] = {
                label: value for label in labels if (value := by_key.get(period_key(label)) or by_key.get(keys[label]))
            }
        self.attribute = max(fits, key=lambda name: len(fits[name]), default="")
        self.periods = fits.get(self.attribute, {})
        if not self.periods:
            self._match_in_order(list(labels))
        self._undated |= {row.id: set() for row in self.committees if len(row.values(self.attribute)) > 1}
        spelt: dict[str, str] = {}
        for label in labels:
            value = read_cell(cell_types.VALUE, label, self.log, self.log.header_line or 1, "")
            self.periods.setdefault(label, spelt.setdefault(keys[label], value))

    def use_listed_periods(self, attribute: str) -> None:
        """For one ranking of the whole day. A row with several periods takes them all up, or runs again in each."""
        self.attribute, self.periods = attribute, {value: value for value in self.timed()[attribute]}
        several = [row for row in self.committees if len(row.values(attribute)) > 1]
        # A list with sections gives a course that runs again another row.
        course = course_attribute(self.committees)
        if not several or attribute == DAY_AND_TIME or any(row.values(course) for row in self.committees):
            return
        again = self.log.decide("repeated_course", "sections" if 2 * len(several) > len(self.rows) else "one") != "one"
        self._undated |= {row.id: set() for row in several if again}
        reading = "to run again in each" if again else "to take them all up"
        names = listing([self.label(row.id) for row in several], 3)
        self.log.warn(f"What has several periods is read {reading}: {names}.", option="repeated_course")

    def _match_in_order(self, labels: Sequence[str]) -> None:
        """The periods 1 and 2 are 9:00 and 11:00, if those are all the times that the list has."""
        self.attribute = free_name(("period", "time slot"), {name for row in self.committees for name, _ in row.groups})
        for name, values in self.timed().items():
            if len(values) == len(labels) and all(period_in(value)[0] or value.isdecimal() for value in values):
                self.attribute, self.periods = name, dict(zip(in_time_order(labels), values, strict=True))
                pairs = ", ".join(f"{quote(label)} as {quote(value)}" for label, value in self.periods.items())
                self.log.warn(f"The list names its periods otherwise, so they are read in order: {pairs}.")
                return

    def timed(self) -> dict[str, list[str]]:
        """The values of each attribute that may hold periods. One that joins two others comes first."""
        values = defaultdict(set)
        for row in self.committees:
            for name, value in row.groups:
                values[name].add(value)
        return {
            name: in_time_order(own)
            for name, own in sorted(values.items(), key=lambda item: item[0] != DAY_AND_TIME)
            if is_period_header(name) or all(period_in(value)[0] for value in own)
        }

    @cached_property
    def period_of_sections(self) -> str:
        """The attribute that holds the periods, if chosen sections run in different ones. Ask after the last row."""
        courses = [self.standing_for(id) for id in self._chosen]
        for name in self.timed() if courses else ():
            if any(len({tuple(self.rows[id].values(name)) for id in ids}) > 1 for ids in courses):
                return name
        return ""

    def settle(self, people: tuple[Person, ...]) -> Settled:
        if not (self._chosen or self.attribute):
            return Settled(people, tuple(self.committees))
        course, rows, capped = course_attribute(self.committees), dict(self.rows), [self.attribute]
        names = []
        for text, ids in map(self._courses.__getitem__, self._chosen):
            capped.append(self.course_of(ids) or course)
            if not self.course_of(ids):
                names.append(text)
                rows |= {id: of_course(rows[id], course, text) for id in ids}
        if names:
            self.log.warn(f"A choice of {listing(names, 3)} ties the course's sections. Nobody gets two of them.")

        committees: list[CommitteeRow] = []
        final: dict[str, list[str]] = {}
        for id, row in rows.items():
            sessions = dict(self._sessions(row, course))
            committees += sessions.values() or [row]
            final |= {f"{id}{_MARK}{value}": [session.id] for value, session in sessions.items()}
            if len(sessions) > 1:
                final[id] = [session.id for session in sessions.values()]
        if repeated := [self.label(id) for id in rows if id in final]:
            capped.append(course)
            message = "in several periods, with all its seats in each. Nobody gets the same one twice."
            self.log.warn(f"Each of {listing(repeated, 3)} runs {message}")
        if twice := [id for id, count in Counter(fold(row.id) for row in committees).items() if count > 1]:
            raise Unreadable(
                f"A course's period would get the id {quote(twice[0])}, which the list has. Change that id."
            )
        if final:
            people = tuple(p._replace(choices=_renamed(p.choices, final)) if p.choices else p for p in people)
        return Settled(people, in_column_order(committees), tuple(dict.fromkeys(filter(None, capped))))

    def _sessions(self, row: CommitteeRow, course: str) -> Iterator[tuple[str, CommitteeRow]]:
        """A course that the list gives no period, or several, runs in those that it is chosen or listed for."""
        if row.id not in self._undated:
            return
        values = in_time_order({*self._undated[row.id], *row.values(self.attribute)})
        times = [name for name, _ in row.groups if name != self.attribute and is_period_header(name)]
        if len(values) > 1 and times and times[0] == self.period_of_sections:
            raise Unreadable(
                f"The periods {listing(self.periods)} do not fit the {quote(times[0])} of the courses, which is "
                f"{listing(self.timed()[times[0]])}. Name them alike in both files.",
                self.log.header_line,
                option="periods",
            )
        others = tuple(group for group in row.groups if group.attribute != self.attribute)
        for value in values:
            group = Group(self.attribute, value)
            session = row._replace(groups=(*others, group))
            yield value, as_section(session, course, [group]) if len(values) > 1 else session


def _renamed(choices: Mapping[str, int], final: Mapping[str, Sequence[str]]) -> dict[str, int]:
    return {id: rank for old, rank in choices.items() for id in final.get(old, (old,))}


def _telling_keys(labels: Collection[str]) -> dict[str, str]:
    """Without what they all say, as "Friday" in "Friday morning" and "Friday afternoon"."""
    parts = {label: period_key(label).split() for label in labels}
    common = set.intersection(*map(set, parts.values())) if len(parts) > 1 else set()
    return {label: " ".join([part for part in own if part not in common] or own) for label, own in parts.items()}
