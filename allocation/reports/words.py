"""The two vocabularies that a round can speak."""

from typing import NamedTuple


class Words(NamedTuple):
    candidate: str
    candidates: str
    committee: str
    committees: str

    def count_candidates(self, number: int) -> str:
        return f"{number:,} {self.candidate if number == 1 else self.candidates}"

    def count_committees(self, number: int) -> str:
        return f"{number:,} {self.committee if number == 1 else self.committees}"


COURSES = Words("student", "students", "course", "courses")
COMMITTEES = Words("candidate", "candidates", "committee", "committees")
