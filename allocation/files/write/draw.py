"""A draw that others can check: one zip that names nobody, with the command that gives its allocation again."""

import io
import json
import shlex
import textwrap
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from importlib.metadata import version

from allocation.engine.lottery import seed_from, ticket
from allocation.engine.model import Allocation, Ending
from allocation.files.findings import Source
from allocation.files.inputs import Inputs
from allocation.files.reading import read_inputs
from allocation.files.tables import SPECS
from allocation.files.write.canonical import inputs_csv
from allocation.files.write.spreadsheets import Row, to_csv
from allocation.files.write.stand_ins import Unnamed, without_names
from allocation.reports.claims import ENDINGS
from allocation.run_settings import RunSettings

_COMPARE = (
    "python3 -c \"import csv; a, b = ({tuple(row[:2]) for row in csv.reader(open(name, encoding='utf-8-sig'))} "
    "for name in ('expected.csv', 'again/assignments.csv')); print(sorted(a ^ b) or 'The same')\""
)
_WIDTH = 100


def versions() -> str:
    """Of all that decides an allocation. HiGHS's package has the number of the solver in it."""
    return f"fairalloc {version('fairalloc')}, HiGHS {version('highspy')}"


def draw_zip(
    inputs: Inputs,
    settings: RunSettings,
    allocation: Allocation,
    *,
    ended: Ending | None = None,
    seed_value: str = "",
    about_seed: Sequence[str] = (),
    made_with: str | None = None,
    caveats: Sequence[str] = (),
) -> bytes:
    """Committees arrive in the order of `inputs`. The same arguments give the same bytes.

    `seed_value` is the public value that fixed the seed, and `about_seed` says where it came from. `made_with` is what
    `versions` gave for the run: None for this installation, and blank if that is not known. Each of the `caveats` is a
    cause that the command cannot replay. Sentences are printed as given, so they must name nobody.
    """
    unnamed = without_names(inputs, settings)
    tables = {name: inputs_csv(unnamed.inputs, name) for name, spec in SPECS.items() if spec.rows(unnamed.inputs)}
    made_with = versions() if made_with is None else made_with
    caveats = [*_own_caveats(unnamed, tables, ended, made_with), *caveats]
    command = _command(unnamed.settings, tables)
    seed_value = " ".join(seed_value.split())
    sections = {
        "A draw that others can check": _promise(settings, made_with, caveats),
        "Run it again": _running(command, settings),
        "The seed": _seed(settings.seed, seed_value, about_seed),
        "Work out a ticket": _tickets(unnamed),
        "What is here": _contents(unnamed, tables),
    }
    readme = "\n\n".join(f"{title}\n{'=' * len(title)}\n\n" + "\n\n".join(body) for title, body in sections.items())
    facts = asdict(unnamed.settings) | {"seed_value": seed_value, "about_seed": list(about_seed), "ended": ended}
    facts |= {"made_with": made_with, "command": command, "caveats": caveats}
    return _zipped(
        {
            "README.txt": f"{readme}\n".encode(),
            "settings.json": f"{json.dumps(facts, indent=2)}\n".encode(),
            **{f"{name}.csv": data for name, data in tables.items()},
            "expected.csv": to_csv(_seats(unnamed, allocation)),
        }
    )


def _own_caveats(unnamed: Unnamed, tables: Mapping[str, bytes], ended: Ending | None, made_with: str) -> Iterator[str]:
    if ended and ended.early:
        yield (
            f"{ENDINGS[ended]} The result is what the run had found by then, which depends on the speed of the "
            "machine. Another run may find a different one, better or worse."
        )
    if not made_with:
        yield "The version that made this allocation was not recorded, and another version may break ties differently."
    if not _reads_back(unnamed, tables):
        yield "The round holds something that its files cannot express, so the command refuses them or reads another."


def _reads_back(unnamed: Unnamed, tables: Mapping[str, bytes]) -> bool:
    """A round that was edited on the pages may be one that no files give, such as one with more pins than places."""
    if not {"roster", "committees"} <= tables.keys():
        return False
    settings, sources = unnamed.settings, {name: Source(name, data) for name, data in tables.items()}
    reading = read_inputs(sources, attributes=(settings.together, settings.apart), priority=settings.priority)
    return reading.inputs == unnamed.inputs


def _command(settings: RunSettings, tables: Iterable[str]) -> str:
    words = ["fairalloc", "allocate", "roster.csv", "committees.csv"]
    words += [f"--{name}={name}.csv" for name in tables if name not in ("roster", "committees")]
    flags = {"problem": settings.problem, "algorithm": settings.algorithm, "seed": settings.seed, **settings.rules}
    flags |= {"no_fill": not settings.fill} if settings.algorithm.online else {"time_limit": str(settings.time_limit)}
    for name, value in flags.items():
        if value or name == "seed":
            words.append(f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}"))
    return shlex.join([*words, "--out=again"])


def _seats(unnamed: Unnamed, allocation: Allocation) -> Iterator[Row]:
    """As the first columns of assignments.csv."""
    held: dict[str, list[str]] = {}
    for old, committee in unnamed.committees.items():
        for member in allocation.get(old, ()):
            held.setdefault(unnamed.people[member], []).append(committee)
    yield "id", "committee", "rank"
    for person in unnamed.inputs.people:
        for committee in sorted(held.get(person.id, [""])):
            yield person.id, committee, person.rank(committee) if committee else None


def _promise(settings: RunSettings, made_with: str, caveats: Sequence[str]) -> Iterator[str]:
    if made_with:
        yield _wrapped(f"The allocation in expected.csv was made with {made_with}.")
    if caveats:
        yield "THE SAME RESULT CANNOT BE PROMISED. The command below may give another allocation:"
        yield from (_wrapped(caveat, "- ") for caveat in caveats)
    else:
        in_time = "" if settings.algorithm.online else ", as long as it ends before its time limit"
        yield _wrapped(f"With the same versions, the command below gives the same allocation again{in_time}.")


def _running(command: str, settings: RunSettings) -> Iterator[str]:
    yield "Unpack the files, and in their folder run:"
    yield f"    {command}"
    yield 'Then compare. This prints "The same", or else each seat that only one of the two has:'
    yield f"    {_COMPARE}"
    if not settings.algorithm.online:
        yield _wrapped(
            'If "ended" in again/summary.json is "time_limit", your run was cut short: raise --time-limit. '
            '"fairalloc --version" and "pip show highspy" show your versions.'
        )


def _seed(seed: int, value: str, about: Sequence[str]) -> Iterator[str]:
    yield f"The seed is {seed}."
    yield from map(_wrapped, about)
    if value and seed_from(value) == seed:
        yield _wrapped(
            "The seed is the first 12 hex digits of the SHA-256 of the public value, read as a number. This prints it:"
        )
        yield f"    echo $((0x$(printf %s {shlex.quote(value)} | sha256sum | cut -c1-12)))"
    elif not about:
        yield "No public value is known to give it, so nothing here shows how it was chosen."


def _tickets(unnamed: Unnamed) -> Iterator[str]:
    settings, people = unnamed.settings, unnamed.inputs.people
    teams = " A team has the ticket of its lowest id." * bool(settings.together)
    classes = " Tickets decide only within a class of priority." * bool(settings.priority)
    yield _wrapped(
        "A ticket is the 16-byte BLAKE2b hash of SEED:ID, with the id case-folded (in small letters). "
        f"The lowest ticket goes first, and roster.csv is in that order.{teams}{classes}"
    )
    for person in people[:1]:
        yield f"For the first row, this prints {ticket(settings.seed, person.id).hex()}:"
        yield f"    printf %s {shlex.quote(f'{settings.seed}:{person.id.casefold()}')} | b2sum -l 128"
    if _has_stand_ins(unnamed.people):
        yield _wrapped(
            "The real ids could be names or addresses, so these are stand-ins, chosen so that the order of tickets "
            "under this seed is unchanged. Whoever has all the real ids can confirm that, and so tell who is who: "
            "in the order of their tickets they match the rows of roster.csv. Under another seed they do not."
        )


def _contents(unnamed: Unnamed, tables: Iterable[str]) -> Iterator[str]:
    yield _wrapped(
        f"The inputs are in {', '.join(f'{name}.csv' for name in tables)}, and the settings in settings.json. "
        "Names, addresses and every column that no rule reads are left out. Teams and separations are numbered sets, "
        "and priorities are classes from 1, which is served first. The ids of committees and the groups that quotas "
        "count are kept unless they look like names. A text such as value_1 or attribute_1 is a stand-in."
    )
    if any(row.max_size == 0 for row in unnamed.inputs.committees):
        yield "A committee that was cancelled after people chose it is listed with a max_size of 0."
    if _has_stand_ins(unnamed.committees):
        yield "The committees' ids could name people, so they are stand-ins, in the same order of tickets."
    yield _wrapped(
        "This is not anonymous: an id, or a rare set of groups and choices, can tell who someone is. "
        "Share it as you would other personal data."
    )


def _has_stand_ins(ids: Mapping[str, str]) -> bool:
    return any(old != new for old, new in ids.items())


def _wrapped(text: str, bullet: str = "") -> str:
    """Line breaks in a user's text go, so that it cannot pass for a command or a heading."""
    lines = textwrap.wrap(" ".join(text.split()), _WIDTH, break_long_words=False, break_on_hyphens=False)
    return bullet + f"\n{' ' * len(bullet)}".join(lines)


def _zipped(files: Mapping[str, bytes]) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return output.getvalue()
