"""A form's own words for a rating, such as "Only if nothing else", whose meaning the user has to give."""

from collections.abc import Mapping, Sequence

from allocation.files.inputs import fold
from allocation.files.log import Log
from allocation.files.options import LEVELS, RATING, UNCHOSEN, is_rating_word
from allocation.files.read.frame import Frame
from allocation.files.read.roster.ratings import Form, Rating
from allocation.files.values import quote


def could_be_a_scale(frame: Frame, columns: Sequence[int]) -> bool:
    """Whether the columns share a few answers, as a grid's do and comments do not."""
    words = {fold(text) for column in columns for text in frame.values(column)}
    return 0 < len(words) <= len(LEVELS) and all(map(is_rating_word, words))


def with_own_words(
    frame: Frame, columns: Sequence[int], ratings: Mapping[str, Rating], log: Log
) -> Mapping[str, Rating]:
    """`ratings`, and what the columns' other answers mean. One that is still unexplained is an error."""
    texts = {text: column for column in reversed(columns) for text in frame.values(column)}
    said = {fold(option): answer for option, answer in log.options.answers.items()}
    asked = [text for text in texts if is_rating_word(text) and (text not in ratings or fold(RATING + text) in said)]
    if not asked or len(set(map(fold, asked))) > len(LEVELS):
        return ratings
    levels = 0
    # Beside numbers, a word can only stand for no choice. Beside words, its rank unsettles the order of them all.
    if not any(rating.form in (Form.NUMBER, Form.ORDINAL) for rating in ratings.values()):
        familiar = [text for text in texts if text in ratings and ratings[text].form is Form.WORD]
        levels = len(set(map(fold, asked + familiar)))
        if any(said.get(fold(RATING + text)) != UNCHOSEN.value for text in asked):
            asked += filter(is_rating_word, familiar)

    meanings: dict[str, Rating] = {}
    for text in sorted(asked):
        if fold(text) in meanings:
            continue
        option, column = RATING + text, texts[text]
        answer = log.decide(option, said.get(fold(option), ""), [*LEVELS[:levels], UNCHOSEN])
        if not answer:
            line = next(line for line, row in frame.rows if row[column] == text)
            message = (
                f"Nothing says how {quote(text)} compares with the other answers. Give its rank, or say"
                if levels
                else f"{quote(text)} is not a rank or a rating. Write a number or a rank such as 2nd, or say"
            )
            log.error(f"{message} that it means not chosen.", line, frame.keys[column], option=option)
        meanings[fold(text)] = Rating(Form.WORD, int(answer)) if answer.isdecimal() else Rating(Form.NO)
    return {**ratings, **{text: meanings[fold(text)] for text in asked}}
