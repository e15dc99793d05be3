"""Columns that were not read as choices, but may hold some. Such a roster never turns silently into "open to all"."""

import re
from collections.abc import Sequence

from allocation.files.log import Log, closest, listing
from allocation.files.options import Role
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.headers import HeaderKind
from allocation.files.read.questions import is_about_choices, is_about_unwanted, rank_in
from allocation.files.read.roster.grid import course_label
from allocation.files.read.roster.lists import Splitter
from allocation.files.read.roster.plan import PERSONAL, Plan
from allocation.files.read.roster.ratings import Form, holds_ranks, parse_rating
from allocation.files.read.roster.survey_tools import Product
from allocation.files.values import quote
from allocation.files.vocabulary import words

_OF_THE_PERSON = r"^(?:\w+ )?(?:class|rank)$|\b(?:diet\w*|meal|pronouns?|language|preferred name|contact)\b"
_SAMPLE = 30


def question_leftovers(plan: Plan, columns: Sequence[int], catalogue: Catalogue, log: Log) -> None:
    """A warning where other columns hold the choices, or they are saved, and a question where none does."""
    frame, splitter = plan.frame, Splitter(catalogue)
    columns = [c for c in columns if plan.kinds[c] not in PERSONAL]
    if plan.columns(Role.CHOICES) or plan.columns(Role.RATING):
        for column in columns:
            if _may_hold_more_choices(plan, column, splitter):
                message = "This column may hold choices too, but is not read as such."
                log.warn(message, frame.line, frame.keys[column], by_role=True)
        return
    doubtful = {frame.keys[c]: c for c in columns if _may_hold_choices(plan, c, splitter)}
    if plan.saved:
        for key, column in doubtful.items():
            if plan.kinds[column] is not HeaderKind.ATTRIBUTE:
                message = "This column may hold choices, but is not read as such. The saved choices stay."
                log.warn(message, frame.line, key, by_role=True)
        return
    # A survey is there to ask something, unless there is only one committee to join.
    surveyed = plan.export.product.is_form and len(catalogue.committees) > 1
    if log.decide("no_choices", "" if doubtful or surveyed else "open"):
        if not log.options.answer("no_choices"):
            log.warn("No column holds choices, so everyone may join everything.", frame.line)
        return
    hint = f"{listing(doubtful)} may hold them" if doubtful else "a form usually asks for them"
    per_course = (c for c in doubtful.values() if catalogue.matches(course_label(frame.headers[c], catalogue)[1]))
    if strange := [text for c in per_course for text in frame.sample(c, 3) if not parse_rating(text)]:
        remedy = f"Replace answers such as {quote(strange[0])} with numbers or ranks"
    else:
        remedy = "Check that the courses are spelt as on their list, say which column holds the choices"
    log.error(
        f"No column could be read as the choices, though {hint}. {remedy}, or let everyone join everything.",
        frame.line,
        next(iter(doubtful), ""),
        option="no_choices",
        by_role=True,
    )


def _may_hold_more_choices(plan: Plan, column: int, splitter: Splitter) -> bool:
    header, sample = plan.frame.headers[column], plan.frame.sample(column, _SAMPLE)
    if plan.kinds[column] not in (None, HeaderKind.CHOICES, HeaderKind.COURSE) or not sample:
        return False
    if holds_ranks(plan.frame, column):
        question, label = course_label(header, splitter.catalogue)
        return bool(splitter.catalogue.matches(label)) and is_about_choices(question)
    return splitter.share_known(sample) >= 0.5 or bool(rank_in(header) and not is_about_unwanted(header))


def _may_hold_choices(plan: Plan, column: int, splitter: Splitter) -> bool:
    header, sample, catalogue = plan.frame.headers[column], plan.frame.sample(column, _SAMPLE), splitter.catalogue
    if plan.kinds[column] is HeaderKind.ATTRIBUTE:
        sectioned = plan.export.product is Product.CANVAS or holds_ranks(plan.frame, column)
        return not sectioned and splitter.share_known(sample) >= 0.5
    question, label = course_label(header, catalogue)
    worded = is_about_choices(header) or rank_in(header)
    if (
        (worded and not re.search(_OF_THE_PERSON, words(header)))
        or catalogue.matches(label)
        or splitter.share_known(sample)
    ):
        return True
    if plan.kinds[column] in (HeaderKind.TIME, HeaderKind.PRIVATE):
        return False
    ratings = [parse_rating(text) for text in sample]
    if any(rating and rating.form is Form.ORDINAL for rating in ratings) and not re.search("year", " ".join(sample)):
        return True
    names = [words(text) for text in catalogue.spellings[:1000] if len(text) > 2]
    texts = [words(text) for text in (label, *sample[:5])]
    mentioned = any(f" {name} " in f" {text} " for name in names for text in texts)
    gridded = bool(question) and holds_ranks(plan.frame, column)
    return mentioned or gridded or any(closest(text, names, 0.8) for text in texts)
