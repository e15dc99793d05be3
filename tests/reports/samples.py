"""Small rounds with known answers, and ways to read a report's sections."""

from allocation.engine.model import Algorithm, Candidate, Committee, Group, Objective, Problem, Result, score
from allocation.reports.blocks import Badge, Figure, Link, Notice, Switch, TableBlock, Text
from allocation.reports.figures import build_report
from allocation.reports.sections.comparison import ComparedRun, comparison_sections
from allocation.reports.solved import Solved
from allocation.reports.words import COURSES
from allocation.run_settings import RunSettings

LAW, ART = Group("faculty", "Law"), Group("faculty", "Art")


def students(prefix, number, group, choices):
    return tuple(Candidate(f"{prefix}{n}", (group,), choices) for n in range(number))


def ids(prefix, numbers):
    return frozenset(f"{prefix}{n}" for n in numbers)


def one_course(quotas=(), objective=Objective.DIVERSE, min_size=2, **options):
    """Ten students of each faculty want A."""
    candidates = students("law", 10, LAW, {"A": 1}) + students("art", 10, ART, {"A": 1})
    return Problem(objective, candidates, (Committee("A", min_size, None, quotas),), **options)


def solved(
    problem, allocation, algorithm=Algorithm.BEST, *, bound=None, seed=0, filled=True, ended=None, rules=None, **options
):
    found = score(problem, allocation)
    value = found.value(problem.objective)
    bound = value if bound is None else bound
    result = Result(
        allocation,
        found,
        bound,
        value == bound,
        finished=True,
        seconds=0,
        ended=ended,
        proof=options.pop("proof", None),
    )
    settings = RunSettings(problem.objective, algorithm, seed, fill=filled, **rules or {})
    return Solved(problem, settings, result, **{"words": COURSES, "names": {}} | options)


def report_of(problem, allocation, *, reasons=None, suggestions=(), without_quotas=None, **options):
    return build_report(solved(problem, allocation, **options), reasons, suggestions, without_quotas)


def compared(*reports):
    return comparison_sections(
        [ComparedRun(Link(f"Run {n}", "run", {}), report) for n, report in enumerate(reports, 1)]
    )


def walk(blocks):
    """Every block, under every option of every switch."""
    for block in blocks:
        yield block
        if isinstance(block, Switch):
            for option in range(len(block.options)):
                yield from walk(block.build(option))
        elif isinstance(block, Figure):
            yield from walk([block.table])


def found(kind, sections, section_id=None):
    blocks = (block for section in sections if section_id in (None, section.id) for block in walk(section.blocks))
    return [block for block in blocks if isinstance(block, kind)]


def prose(sections, section_id=None):
    return " ".join(block.text for block in found((Text, Notice), sections, section_id))


def rows(sections, section_id):
    """The rows of a section's tables, each as a dictionary by column."""
    return [
        {
            column: cell.text if isinstance(cell, Link | Badge) else cell
            for column, cell in zip(table.columns, row, strict=True)
        }
        for table in found(TableBlock, sections, section_id)
        for row in table.rows
    ]
