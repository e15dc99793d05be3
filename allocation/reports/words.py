"""The vocabularies that a round can speak."""

from typing import NamedTuple


class Words(NamedTuple):
    candidate: str
    candidates: str
    committee: str
    committees: str

    @property
    def a_committee(self) -> str:
        return f"{'an' if self.committee[0] in 'aeiou' else 'a'} {self.committee}"

    def count_candidates(self, number: int) -> str:
        return f"{number:,} {self.candidate if number == 1 else self.candidates}"

    def count_committees(self, number: int) -> str:
        return f"{number:,} {self.committee if number == 1 else self.committees}"


COURSES = Words("student", "students", "course", "courses")
COMMITTEES = Words("candidate", "candidates", "committee", "committees")
PROJECTS = Words("student", "students", "project", "projects")
ACTIVITIES = Words("student", "students", "activity", "activities")
VOCABULARIES = {words.committees: words for words in (COURSES, COMMITTEES, PROJECTS, ACTIVITIES)}
