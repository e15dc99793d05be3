"""From a row to a person's choices, for each of the four shapes."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache
from itertools import count
from typing import NamedTuple, TypeAlias

from allocation.files import limits
from allocation.files.choice_lists import Lookalikes, needs_quotes, read_quoted
from allocation.files.inputs import fold
from allocation.files.log import Log, Unreadable, listing
from allocation.files.options import Role
from allocation.files.read.frame import Frame
from allocation.files.read.questions import is_fallback, is_numbered_series, rank_in
from allocation.files.read.roster.grid import course_label
from allocation.files.read.roster.lists import Item, Splitter
from allocation.files.read.roster.order import is_ranked
from allocation.files.read.roster.own_words import with_own_words
from allocation.files.read.roster.plan import Plan
from allocation.files.read.roster.ratings import Rating, parse_rating, scale
from allocation.files.read.roster.survey_tools import Product
from allocation.files.read.roster.timetabling import Timetable
from allocation.files.values import parse_number, quote
from allocation.files.vocabulary import words

Choices: TypeAlias = dict[str, int]

_NO_CHOICE = ("-", "–", "—", "none", "n/a", "no choice", "(none)", "no preference", "not applicable")
_NOT_LISTED = "Its course is not on the list."
_SAMPLE = 200


class ChoiceReader(NamedTuple):
    """`read` takes a line's number and its row, and gives None for someone who may join everything.

    With `row_per_choice` its numbers only order the choices, and a person's rows are still to be put together.
    """

    layout: str
    read: Callable[[int, list[str]], Choices | None]
    row_per_choice: bool = False


def dense(choices: Mapping[str, int]) -> Choices:
    """Best first, with each rank the position of its tier."""
    ranks = {level: rank for rank, level in enumerate(sorted(set(choices.values())), 1)}
    return {committee: ranks[level] for committee, level in sorted(choices.items(), key=lambda item: item[1])}


def choose_shape(plan: Plan, catalogue: Timetable, log: Log) -> ChoiceReader:
    """Also notes in the plan what each column of choices stands for."""
    listed, rated, ranks = (plan.columns(role) for role in (Role.CHOICES, Role.RATING, Role.RANK))
    cells = _Cells(plan, catalogue, log)
    if (listed and rated) or (ranks and len(listed) != 1) or len(ranks) > 1:
        keys = [plan.frame.keys[column] for column in (*listed, *rated, *ranks)]
        message = (
            f"{listing(keys)} cannot be read together. Choices are in columns of choices, in a column per course, "
            "or in one column of choices beside one of ranks."
        )
        log.error(message, plan.frame.line, by_role=True)
    if rated:
        return _column_per_course(plan, sorted(rated), cells)
    if ranks and listed:
        return _row_per_choice(plan, listed[0], ranks[0], cells)
    if len(listed) > 1:
        return _column_per_rank(plan, sorted(listed), cells)
    if listed:
        return _list_in_a_cell(plan, listed[0], cells)
    layout = "no choices: the saved ones stay" if plan.saved else "no choices: everyone may join everything"
    return ChoiceReader(layout, lambda line, row: None)


class _Cells:
    """Reads cells that name committees, and reports what they name in vain."""

    def __init__(self, plan: Plan, catalogue: Timetable, log: Log) -> None:
        self.frame, self.catalogue, self.log = plan.frame, catalogue, log
        self.splitter = Splitter(catalogue)
        self.complaints: dict[str, tuple[str, str]] = {}

    def items(self, line: int, row: list[str], column: int, *, commas: bool = False) -> list[Item]:
        """The entries that name a committee. One that is left out hands its place in a tie to the next."""
        if committee := self.catalogue.ids.get(row[column]) if not commas else None:
            return [Item(committee, committee)]
        items, ambiguous = self.splitter.split(row[column], commas=commas)
        if ambiguous:
            message = (
                f"{quote(row[column])} can be read in two ways, because a name with a comma is also a list of other "
                "courses. Separate the choices with semicolons."
            )
            self.log.error(message, line, self.frame.keys[column])
        kept, tied = [], False
        for item in items:
            tied = tied and item.tied
            if item.committee:
                kept.append(item._replace(tied=tied))
                tied = True
            elif fold(item.text) not in _NO_CHOICE:
                self.unknown(item.text, line, column)
        return kept

    def add(self, choices: Choices, item: Item, level: int, line: int, column: int) -> None:
        if item.committee in choices:
            self.log.warn(f"{quote(item.text)} is chosen twice. The better rank counts.", line, self.frame.keys[column])
        if item.committee:
            choices[item.committee] = min(level, choices.get(item.committee, level))

    def unknown(self, text: str, line: int, column: int) -> None:
        if not self.catalogue.committees:
            return  # The committee list has errors of its own, which these would only bury.
        first = text not in self.complaints
        if first:
            self.complaints[text] = self.catalogue.complaint(text, self.log)
        complaint, nearest = self.complaints[text]
        key, option = self.frame.keys[column], "unknown_choices"
        if self.catalogue.matches(text):
            self.log.error(complaint, line, key)
        elif not self.log.decide(option):
            message = f"{complaint} Correct it, add it to the list, or have such choices dropped."
            self.log.error(message, line, key, nearest=nearest, option=option, by_role=line == self.frame.line)
        elif first:
            self.log.warn(f"{complaint} Every choice of it is dropped.", line, key, nearest=nearest, option=option)


def _list_in_a_cell(plan: Plan, column: int, cells: _Cells) -> ChoiceReader:
    frame, ids, product = plan.frame, cells.catalogue.ids, plan.export.product
    not_one_name = [text for text in frame.sample(column, _SAMPLE) if not cells.catalogue.matches(text)]
    commas = not any(";" in text for text in not_one_name) and (
        product is Product.GOOGLE or any("," in text and not _exact_ids(text, ids) for text in not_one_name)
    )
    sample = not_one_name[:50]
    lists = [[item.committee or item.text for item in cells.splitter.split(text)[0]] for text in sample]
    ranked = is_ranked(frame.headers[column], frame.keys[column], sample, lists, product, cells.log)
    plan.notes[column] = "Ranked, best first." if ranked else "All equally good."
    if len(frame.rows) * len(ids) > limits.PAIRS and not cells.log.options.answer("duplicates"):
        _refuse_too_many_pairs(frame, column, ids)
    # Where the list of committees was refused, its own error names the cause.
    quoted, lookalikes = needs_quotes(ids), Lookalikes(() if cells.log.errors else ids)

    def read(line: int, row: list[str]) -> Choices | None:
        text = row[column]
        if text == "*":
            return None
        if quoted and (exact := read_quoted(text, ids)):
            return exact if ranked else dict.fromkeys(exact, 1)
        if quoted and (id := lookalikes.find_in(text)):
            message = f'{quote(id)} is both an id and a list of other ids. Put each id in quotes, as in "A";"B".'
            cells.log.error(message, line, frame.keys[column])
        if ranked and not commas and (exact := _exact_ids(text, ids)) is not None:
            return exact
        choices: Choices = {}
        level = 0
        for item in cells.items(line, row, column, commas=commas) if text else ():
            level += ranked and not item.tied
            cells.add(choices, item, level, line, column)
        return dense(choices)

    return ChoiceReader("a list of choices in one cell", read)


def _refuse_too_many_pairs(frame: Frame, column: int, ids: Mapping[str, str]) -> None:
    """Counts before anything is kept: ten million choices take half a gigabyte."""
    if sum(len(row[column]) + 1 for _, row in frame.rows) > 2 * limits.PAIRS:
        pairs = sum(len(_exact_ids(text, ids) or ()) * people for text, people in frame.values(column).items())
        if pairs > limits.PAIRS:
            raise Unreadable(
                limits.refusal(limits.PAIRS, "candidate-committee pairs"), frame.line, column=frame.keys[column]
            )


def _exact_ids(text: str, ids: Mapping[str, str]) -> Choices | None:
    """A canonical cell, which needs no search. None if anything in it is not an id as written, or is there twice."""
    tiers = text.split(";")
    try:
        if "=" in text:
            choices = {ids[id]: rank for rank, tier in enumerate(tiers, 1) for id in tier.split("=")}
        else:
            choices = dict(zip(map(ids.__getitem__, tiers), count(1)))
    except KeyError:
        return None
    return choices if len(choices) == len(tiers) + text.count("=") else None


def _column_per_rank(plan: Plan, columns: list[int], cells: _Cells) -> ChoiceReader:
    levels = _ranks_of_columns(plan.frame, columns, cells.log)
    plan.notes.update({column: f"Rank {level}." for column, level in levels.items()})

    def read(line: int, row: list[str]) -> Choices:
        choices: Choices = {}
        for column, level in levels.items():
            for item in cells.items(line, row, column) if row[column] else ():
                cells.add(choices, item, level, line, column)
        return dense(choices)

    return ChoiceReader("a column per rank", read)


def _ranks_of_columns(frame: Frame, columns: list[int], log: Log) -> dict[int, int]:
    headers, keys = [frame.headers[c] for c in columns], [frame.keys[c] for c in columns]
    unnumbered = {words(header) for header in headers if header and not (rank_in(header) or is_fallback(header))}
    order = log.decide("choice_order", "ranked" if len(unnumbered) < 2 or is_numbered_series(headers) else "")
    if not order:
        message = (
            f"{listing(keys)} all hold choices, and their headers give no ranks. "
            "Say whether they are ranked from left to right or tied, or which of them are not choices."
        )
        log.error(message, frame.line, option="choice_order", by_role=True)
    if order == "tied":
        return dict.fromkeys(columns, 1)
    # "Reserve 1" comes after "Choice 3"; a column without a number follows the one to its left.
    places, previous = {}, 0
    for column, header in zip(columns, headers, strict=True):
        previous = rank_in(header) or previous + 1
        places[column] = is_fallback(header), previous
    ranks = {place: rank for rank, place in enumerate(sorted(set(places.values())), 1)}
    if len(ranks) < len(columns):
        message = f"Some of {listing(keys)} have the same rank. They are read as one list, with ties."
        log.warn(message, frame.line, by_role=True)
    return {column: ranks[place] for column, place in places.items()}


def _column_per_course(plan: Plan, columns: list[int], cells: _Cells) -> ChoiceReader:
    frame, catalogue, log = plan.frame, cells.catalogue, cells.log
    courses: dict[str, int] = {}
    familiar: dict[str, Rating] = {}
    for column in columns:
        _, label = course_label(frame.headers[column], catalogue)
        committee = catalogue.find(label)
        if not committee:
            cells.unknown(label or frame.keys[column], frame.line, column)
        elif courses.setdefault(committee, column) != column:
            message = f"This column and {quote(frame.keys[courses[committee]])} are about one course. Leave one out."
            log.error(message, frame.line, frame.keys[column], by_role=True)
        if committee != label:
            plan.notes[column] = f"For {', '.join(catalogue.standing_for(committee))}." if committee else _NOT_LISTED
        for text in frame.values(column).keys() - familiar.keys():
            # Qualtrics marks a ticked box with the course's own name.
            ticked = committee and catalogue.find(text) == committee and parse_number(text) is None
            if rating := parse_rating("x" if ticked else text):
                familiar[text] = rating
    asked = {id for course in courses for id in catalogue.standing_for(course)}
    if (unasked := [id for id in catalogue.ids if id not in asked]) and not log.errors and not plan.partial:
        log.warn(f"There is a column per course, but none for {listing(unasked)}.", frame.line, by_role=True)
    ratings = with_own_words(frame, list(courses.values()), familiar, log)
    questions = [course_label(frame.headers[column], catalogue)[0] for column in columns]
    answers = ([row[column] for column in columns] for _, row in frame.rows)
    high = plan.export.product is Product.MOODLE
    level_of = scale(ratings, questions, answers, log, column=frame.keys[columns[0]], high=high)
    levels = {text: level for text, rating in ratings.items() if (level := level_of(rating)) is not None}

    def read(line: int, row: list[str]) -> Choices:
        choices = {}
        for committee, column in courses.items():
            if (text := row[column]) in levels:
                choices[committee] = levels[text]
            elif text and text not in ratings:
                _not_a_rating(text, line, frame.keys[column], log)
        return dense(choices)

    return ChoiceReader("a column per course", read)


def _row_per_choice(plan: Plan, column: int, rank: int, cells: _Cells) -> ChoiceReader:
    frame, log = plan.frame, cells.log
    familiar = {text: rating for text in frame.values(rank) if (rating := parse_rating(text))}
    ratings = with_own_words(frame, [rank], familiar, log)
    answers = defaultdict(list)
    for who in plan.columns(Role.ID):
        for _, row in frame.rows:
            answers[fold(row[who])].append(row[rank])
    level_of = cache(
        scale(ratings, [frame.headers[rank]], list(answers.values())[:_SAMPLE], log, column=frame.keys[rank])
    )

    def read(line: int, row: list[str]) -> Choices:
        items = cells.items(line, row, column) if row[column] else []
        rating = ratings.get(row[rank]) or parse_rating(row[rank])
        if items and not rating:
            _not_a_rating(row[rank], line, frame.keys[rank], log)
        level = level_of(rating) if rating else None
        return {item.committee: level for item in items if item.committee and level is not None}

    return ChoiceReader("a row per choice", read, row_per_choice=True)


def _not_a_rating(text: str, line: int, column: str, log: Log) -> None:
    log.error(f"{quote(text)} is not a rank or a rating. Write a number, a rank such as 2nd, yes or no.", line, column)
