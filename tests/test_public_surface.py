"""A program written against a release keeps working: each released name stays, and takes the calls that it took.

stored/public-surface.txt has a line for each. Add to it with a release, and never change a line.
"""

import re
from inspect import signature
from pathlib import Path
from pkgutil import resolve_name

import pytest

from fairalloc.celery import app

RELEASED = (Path(__file__).parent / "stored" / "public-surface.txt").read_text().splitlines()


def parameters(function):
    """As the file has them, without annotations. One that can be given only by name starts with a dot."""
    found = signature(function).parameters.values()
    written = ("." * (one.kind is one.KEYWORD_ONLY) + str(one.replace(annotation=one.empty)) for one in found)
    return [re.sub("<function .*>", "<function>", one) for one in written]


def breaks(released, now):
    """Whether some call that fitted the released parameters no longer fits, or means something else."""
    positional = [one for one in released if one[0] not in ".*"]
    added = [one for one in now if one not in released]
    required = [one for one in added if "=" not in one and one[0] != "*"]
    return now[: len(positional)] != positional or not set(released) <= set(now) or bool(required)


def test_every_released_name_takes_the_calls_that_it_took():
    broken = []
    for line in RELEASED:
        name, called, released = line.partition(" <- ")
        try:
            found = resolve_name(name)
        except (ImportError, AttributeError):
            broken.append(f"{name} is gone")
            continue
        if called and breaks([] if released == "nothing" else released.split(" | "), parameters(found)):
            broken.append(f"{line} is now {parameters(found)}")
    assert broken == []


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        (lambda a, b=1, d=0, *, c, e=0: None, False),
        (lambda b, a=1, *, c: None, True),
        (lambda a, d=0, b=1, *, c: None, True),
        (lambda a, b=2, *, c: None, True),
        (lambda a, b=1: None, True),
        (lambda a, b=1, *, c, d: None, True),
    ],
)
def test_only_an_optional_addition_breaks_nothing(now, broken):
    assert breaks(parameters(lambda a, b=1, *, c: None), parameters(now)) == broken


def test_the_task_keeps_its_name():
    app.loader.import_default_modules()
    assert "allocation.work" in app.tasks
