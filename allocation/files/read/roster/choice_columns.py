"""Which columns of a roster hold the choices."""

from collections.abc import Sequence
from functools import cache

from allocation.files.inputs import fold
from allocation.files.log import Log, listing
from allocation.files.options import Role
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.headers import HeaderKind
from allocation.files.read.questions import (
    asks_for_ranking,
    is_about_choices,
    is_about_unwanted,
    is_fallback,
    is_numbered_series,
    rank_in,
    without_rank,
)
from allocation.files.read.roster.grid import course_label, find_grid
from allocation.files.read.roster.lists import Splitter
from allocation.files.read.roster.own_words import could_be_a_scale
from allocation.files.read.roster.plan import CANONICAL, PERSONAL, Plan
from allocation.files.read.roster.ratings import holds_ranks
from allocation.files.read.roster.survey_tools import Product
from allocation.files.vocabulary import words

_SAMPLE = 30
_MOSTLY = 0.5
"""The share of its entries that must be known courses for a column to count as one of courses."""
_SOME = 0.3
"""The share that is enough under a header that gives a rank."""


def find_choices(plan: Plan, catalogue: Catalogue, log: Log) -> None:
    """Give the roles CHOICES, RATING and RANK to free columns."""
    finder = _Finder(plan, catalogue, log)
    if not plan.columns(Role.CHOICES) and plan.export.product is not Product.MOODLE:
        finder.find_shape()
    listed = plan.columns(Role.CHOICES)
    cells = (cell for column in listed for cell in plan.frame.sample(column, _SAMPLE))
    # With one course to a cell, the rest of a person's list is in other columns or other rows.
    if listed and all(len(finder.splitter.split(cell)[0]) < 2 for cell in cells):
        finder.add_missing_ranks()
        finder.add_later_ranks()
        finder.add_rank_column()


class _Finder:
    def __init__(self, plan: Plan, catalogue: Catalogue, log: Log) -> None:
        self.plan, self.catalogue, self.log = plan, catalogue, log
        self.frame, self.headers, self.kinds = plan.frame, plan.frame.headers, plan.kinds
        self.splitter = splitter = Splitter(catalogue)
        self.known = cache(lambda column: splitter.share_known(plan.frame.sample(column, _SAMPLE)))
        """How much of what a column holds is courses, from 0 to 1."""

    def find_shape(self) -> None:
        plan, headers = self.plan, self.headers
        if canonical := [c for c in plan.free() if fold(headers[c]) == "choices"]:
            plan.give(canonical, Role.CHOICES)
            return
        grid = find_grid(self.frame, [c for c in plan.free() if fold(headers[c]) not in CANONICAL], self.catalogue)
        free = sorted(set(plan.free()) - set(grid))
        free = [c for c in free if self.kinds[c] not in PERSONAL and not is_about_unwanted(headers[c])]
        headed = self._headed_choices(free)
        # A form may have people tick courses in one column, and then rank them in a grid.
        questions = (course_label(headers[c], self.catalogue)[0] for c in grid)
        ranks_the_ticked = len(headed) == 1 and any(map(asks_for_ranking, questions))
        if grid and (ranks_the_ticked or not any(map(self.known, headed))):
            plan.give(grid, Role.RATING)
        elif headed:
            plan.give(headed, Role.CHOICES)
        elif not plan.columns(Role.RATING):
            self._take_column_of_courses([c for c in free if self.known(c) >= _MOSTLY])

        # No course has turned up in any cell, so this may be a grid whose answers are the form's own words.
        lists = plan.columns(Role.CHOICES)
        if not any(map(self.known, lists)) and not plan.columns(Role.RATING):
            grid = find_grid(self.frame, free, self.catalogue, any_words=True)
            # Headers such as "Your choices [Art]" have passed for lists so far.
            covers_lists = len(grid) > 1 and set(lists) <= set(grid)
            if covers_lists and could_be_a_scale(self.frame, grid) and not self.log.decide("no_choices"):
                plan.give(grid, Role.RATING)

    def add_missing_ranks(self) -> None:
        """A column of courses that stands where the numbering skips a rank, as "Favourite" does before "2nd choice"."""
        ranks = {column: rank_in(self.headers[column]) for column in self.plan.columns(Role.CHOICES)}
        for column, rank in ranks.items():
            if not rank or rank == 1 or rank - 1 in ranks.values():
                continue
            previous = max((c for c in ranks if c < column), default=-1)
            if previous in ranks and not ranks[previous]:
                continue  # That column has no number, and so stands for the rank already.
            between = reversed(range(previous + 1, column))
            skipped = next(filter(self._could_hold_a_rank, between), None)
            if skipped is not None:
                self.plan.give([skipped], Role.CHOICES)
                message = f"No header gives rank {rank - 1}, so this column of courses is read as choices."
                self.log.warn(message, self.frame.line, self.frame.keys[skipped], by_role=True)

    def add_later_ranks(self) -> None:
        """The columns under a merged header, and those called "Backup" or the like."""
        for column in self.plan.free():
            header = self.headers[column]
            under_merged_header = not header and self.plan.roles.get(column - 1) is Role.CHOICES
            fallback = is_fallback(header) and self.kinds[column] is None and not is_about_unwanted(header)
            if (under_merged_header or fallback) and self.known(column) >= _MOSTLY:
                self.plan.give([column], Role.CHOICES)

    def add_rank_column(self) -> None:
        """The column that numbers a person's rows, where each row is one choice."""
        listed, *others = self.plan.columns(Role.CHOICES)
        if others or self.plan.columns(Role.RANK):
            return
        headed = [c for c in self.plan.free() if self.kinds[c] in (HeaderKind.RANK, HeaderKind.CHOICES)]
        ranks = [c for c in headed if holds_ranks(self.frame, c)]
        if fold(self.headers[listed]) == "choices":
            # In a canonical roster, "score" or "priority" describes the person.
            ranks = [c for c in ranks if words(self.headers[c]) == "rank"]
        self.plan.give(ranks[:1], Role.RANK)

    def _could_hold_a_rank(self, column: int) -> bool:
        about_the_person = self.kinds[column] in (*PERSONAL, HeaderKind.ATTRIBUTE)
        if column in self.plan.roles or about_the_person or is_about_unwanted(self.headers[column]):
            return False
        return self.known(column) >= _MOSTLY

    def _headed_choices(self, free: Sequence[int]) -> list[int]:
        """Columns whose header says that they hold choices, where the values do not say otherwise."""
        frame, headers, kinds, known = self.frame, self.headers, self.kinds, self.known
        usable = [c for c in free if kinds[c] is not HeaderKind.ATTRIBUTE]
        numbered = {c for c in usable if rank_in(headers[c])}
        worded = [c for c in usable if c in numbered or kinds[c] is HeaderKind.CHOICES or is_about_choices(headers[c])]
        courses = [c for c in worded if kinds[c] is HeaderKind.COURSE and known(c) >= _MOSTLY]
        # These say "Choices" or "2nd choice", where the others only mention choosing.
        explicit = [c for c in worded if kinds[c] is HeaderKind.CHOICES or (c in numbered and known(c) >= _SOME)]

        # A lone "Preference" that holds numbers ranks a row per choice, and the course is in another column.
        if len(explicit) == 1 and holds_ranks(frame, explicit[0]) and (courses or not known(explicit[0])):
            beside = courses[:1] or [c for c in free if known(c) == 1]
            if len(beside) == 1:
                return beside
        if explicit:
            only_ranks = {c for c in explicit if not known(c) and frame.values(c) and holds_ranks(frame, c)}
            lists = set(explicit) - only_ranks or set(explicit)
            # Few fill in a "5th choice", so it is known by a header like the others.
            stems = {without_rank(headers[c]) for c in lists}
            return sorted(lists | {c for c in numbered if without_rank(headers[c]) in stems})
        asked = [c for c in worded if kinds[c] not in (HeaderKind.COURSE, HeaderKind.RANK)]
        likely = [c for c in asked if known(c) >= _MOSTLY] or self._unrepeated(courses)
        return likely or [c for c in asked if known(c) and kinds[c] is not HeaderKind.PRIVATE]

    def _unrepeated(self, columns: Sequence[int]) -> list[int]:
        """Without those that say the same thing twice, as "Course code" and "Course name" do."""
        firsts: dict[tuple[str | None, ...], int] = {}
        for column in columns:
            items = (item for _, row in self.frame.rows[:_SAMPLE] for item in self.splitter.split(row[column])[0])
            firsts.setdefault(tuple(item.committee for item in items), column)
        return list(firsts.values())

    def _take_column_of_courses(self, columns: list[int]) -> None:
        plan, frame, log = self.plan, self.frame, self.log
        # A year of study, or a Canvas section, matches a course by chance.
        columns = [c for c in columns if not all(len(text) < 3 and text.isdecimal() for text in frame.sample(c))]
        if plan.export.product is Product.CANVAS:
            columns = [c for c in columns if words(self.headers[c]) != "section"]
        # One headed "Major" is the last resort: only in a new roster, and only if it holds nothing but courses.
        unnamed = [c for c in columns if self.kinds[c] is not HeaderKind.ATTRIBUTE]
        columns = unnamed or [c for c in columns if not plan.saved and self.splitter.share_known(frame.sample(c)) == 1]
        if len(columns) != 1 and not is_numbered_series([self.headers[c] for c in columns]):
            return
        taken, key = listing([frame.keys[c] for c in columns]), frame.keys[columns[0]]
        if not plan.saved:
            message = f"No header says where the choices are. They are read from {taken}, where courses are named."
            log.warn(message, frame.line, key, by_role=True)
        elif not log.decide("course_column"):
            # A file that is added need not hold choices at all, and a wrong guess would overwrite the saved ones.
            message = f"Courses are named in {taken}, but no header says that they are choices. Say whether they are."
            log.error(message, frame.line, key, option="course_column")
        if plan.saved and log.options.answer("course_column") == "attribute":
            plan.give(columns, Role.ATTRIBUTE)
        else:
            plan.give(columns, Role.CHOICES, "It holds the names of courses.")
