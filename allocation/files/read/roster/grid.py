"""Finds the columns that are each about one course, such as "Art" or "Rank the courses [Art]"."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator

from allocation.files.log import closest
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.frame import Frame
from allocation.files.read.headers import HeaderKind, roster_kind
from allocation.files.read.questions import is_about_choices, is_about_unwanted
from allocation.files.read.roster.ratings import parse_rating

_JOINT = re.compile(r"\s*\[|\s+[-–—]\s+|:\s*|\s+\(|[._?]\s*")


def course_label(header: str, catalogue: Catalogue) -> tuple[str, str]:
    """The question and the course in a header. If no course is known, the part that should have been one."""
    # Qualtrics ends the headers of a "pick, group and rank" question so.
    splits = [("", header), *_splits(header[-1000:].removesuffix(" - Rank"))]
    for question, label in splits:
        if catalogue.matches(label):
            return question, label
    bracketed = re.fullmatch(r"(.*?)\s*\[(.*)\]", header[-1000:])
    dashed = header.rpartition(" - ")
    return (bracketed[1], bracketed[2]) if bracketed else (dashed[0], dashed[2])


def find_grid(frame: Frame, free: Collection[int], catalogue: Catalogue, *, any_words: bool = False) -> list[int]:
    """Among the `free` columns, those of the grid, with any that are about a course that is not on the list.

    Its cells are ratings that the reader knows, unless `any_words`.
    """
    questions: dict[str, list[int]] = defaultdict(list)
    courses: dict[str, set[str]] = defaultdict(set)
    for column in free:
        question, label = course_label(frame.headers[column], catalogue)
        found = catalogue.matches(label)
        # Where courses are numbered, "choice_2" is still the second choice and not about course 2.
        if question and "[" not in frame.headers[column] and roster_kind(frame.headers[column]) is HeaderKind.CHOICES:
            continue
        if found and (any_words or _holds_ratings(frame, column, label, catalogue)) and not is_about_unwanted(question):
            questions[question].append(column)
            courses[question].update(found)
    # A form may ask twice about each course: once for the ranking, once about something else.
    if sum(map(len, courses.values())) > len(set().union(*courses.values())):
        about_choices = {text: columns for text, columns in questions.items() if is_about_choices(text)}
        questions = about_choices or questions
    grid = {column for columns in questions.values() for column in columns}
    first = min(grid, default=0)
    for column in set(free) - grid:
        header = frame.headers[column]
        asked_alike = any(q and header.startswith(q) and _JOINT.match(header, len(q)) for q in questions)
        if asked_alike or ("" in questions and catalogue.matches(header)):
            grid.add(column)
        elif "" in questions and header and not roster_kind(header) and frame.values(column):
            alike = _forms(frame, [column]) <= _forms(frame, questions[""]) - {None}
            if alike and (column >= first - 1 or closest(header, catalogue.spellings, 0.75)):
                grid.add(column)
    return sorted(grid)


def _splits(header: str) -> Iterator[tuple[str, str]]:
    for joint in _JOINT.finditer(header):
        question, label = header[: joint.start()], header[joint.end() :]
        closing = {"[": "]", "(": ")"}.get(joint[0].strip(), "")
        yield question, label.removesuffix(closing)
        if closing == "]" and not re.match(r"[^[]*\].*\[", label):
            return


def _holds_ratings(frame: Frame, column: int, label: str, catalogue: Catalogue) -> bool:
    """Qualtrics marks a ticked box with the course's own name."""
    sample = frame.sample(column, 20)
    rated = sum(bool(parse_rating(text)) or catalogue.matches(text) == catalogue.matches(label) for text in sample)
    return 2 * rated >= len(sample)


def _forms(frame: Frame, columns: list[int]) -> set[object]:
    ratings = (parse_rating(text) for column in columns[:20] for text in frame.sample(column, 20))
    return {rating and rating.form for rating in ratings}
