"""What a viewer may see of a round: the one place that decides.

Routes that list people are closed to viewers. Whatever another route hands to a template or answers with passes through
`Visibility.screen`, and every report through `Visibility.report`. They take out the values of attributes that name
people or single them out, and the sentences that give such values. They also take out every value of the committees'
attributes and caps, as one may be a supervisor. No sentence gives those.
"""

from dataclasses import dataclass
from typing import Any

from django.core.paginator import Page
from django.db.models import Model, QuerySet

from accounts.models import User
from allocation.engine import model as engine
from allocation.engine.violations import CAP_RULES, Rule
from allocation.models import Committee, Group, Job, Round, Run
from allocation.queries.run_results import report_of
from allocation.reports.conflicts import Conflict
from allocation.reports.stored import Report
from allocation.reports.withholding import WITHHELD, explanation, singling_attributes, text_without

SENTENCES = ("reason", "flag", "text", "summary", "error")
"""The keys and fields that hold a sentence which could give a value."""


@dataclass(frozen=True)
class Visibility:
    withheld: frozenset[str] = frozenset()
    public: bool = False
    """Whether it is a viewer's, even if no attribute of the roster is withheld."""
    in_no_sentence: frozenset[str] = frozenset()
    """Those of the `withheld` whose values no sentence gives, so that one may say "team" and still be shown."""

    @property
    def notice(self) -> str:
        return f"{explanation(self.withheld)} Administrators can see them." if self.withheld else ""

    def report(self, run: Run) -> Report:
        return report_of(run, without=self.withheld if self.public or self.withheld else None)

    def text(self, text: str) -> str:
        return text_without(text, self.withheld - self.in_no_sentence)

    def rows(self, rows: QuerySet) -> QuerySet:
        """For a list that is counted and split into pages before it is screened."""
        return rows.exclude(attribute__in=self.withheld) if rows.model is Group else rows

    def shows(self, row: Any) -> bool:
        """False for a withheld group, and for figures about one."""
        group = getattr(row, "group", row)
        return not (isinstance(group, Group | engine.Group) and group.attribute in self.withheld)

    def screen(self, thing: Any) -> Any:
        """A template's context or an answer of the API. Models are changed in place, so never save one afterwards."""
        if not (self.public or self.withheld):
            return thing
        match thing:
            case dict():
                return {key: self._field(key, thing) for key in thing}
            case Conflict():
                return thing.anonymous()
            case tuple() if hasattr(thing, "_asdict"):
                return type(thing)(**self.screen(thing._asdict()))
            case tuple():
                return tuple(map(self.screen, thing))
            case list() | QuerySet():
                return [self.screen(item) for item in thing if self.shows(item)]
            case Page():
                thing.object_list = self.screen(list(thing))
            case Model():
                if isinstance(thing, Committee):
                    thing.groups = ()
                vars(thing).update(self.screen({key: field for key, field in vars(thing).items() if key[0] != "_"}))
        return thing

    def _field(self, key: str, row: dict[str, Any]) -> Any:
        content = row[key]
        if key in SENTENCES and isinstance(content, str):
            return self.text(content)
        if (
            key == "value"
            and content not in (None, "", "*")
            and (row.get("attribute") in self.withheld or _is_cap(row))
        ):
            return WITHHELD
        if key in ("groups", "attributes") and "min_size" in row and isinstance(content, tuple | dict):
            return type(content)()
        if key == "supply" and isinstance(content, dict):
            return {attribute: counts for attribute, counts in content.items() if attribute not in self.withheld}
        return self.screen(content)


def _is_cap(row: dict[str, Any]) -> bool:
    """A cap's row, or a suggestion's change to one."""
    return Rule.MAX_MEMBERS in row or row.get("field") in CAP_RULES


def visibility_for(user: User, subject: Round | Run) -> Visibility:
    return Visibility() if user.is_admin else public_visibility(subject)


def public_visibility(subject: Round | Run) -> Visibility:
    """A viewer's, and that of a file which is made to be passed on."""
    round = subject if isinstance(subject, Round) else subject.round
    tying = round.tying_attributes | subject.tying_attributes
    verdicts = dict(round.withheld_attributes.values_list("attribute", "names_people"))
    withheld = set(verdicts)
    if isinstance(subject, Run) and subject.job.status == Job.Status.SUCCEEDED:
        # Whom an attribute singles out depends on the roster, and the run's may not be today's.
        withheld = {name for name in verdicts if verdicts[name]} | singling_attributes(report_of(subject))
    return Visibility(frozenset(withheld | tying), True, frozenset(tying.difference(withheld, verdicts)))
