"""Courses that run several times. Each section is a committee, and an attribute says which course it belongs to."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence

from allocation.engine.model import Group
from allocation.files import cell_types, limits
from allocation.files.inputs import CapRow, CommitteeRow, fold, value_key
from allocation.files.log import Log, listing
from allocation.files.options import Role
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.frame import Frame, read_cell
from allocation.files.read.headers import role_of
from allocation.files.read.periods import is_period_header, period_in, period_key
from allocation.files.read.records import Written
from allocation.files.rule_headers import says_section
from allocation.files.values import quote

COURSE_NAMES = ("course", "course code", "course id")
"""For the attribute that sections share. The first that the list does not use otherwise is taken."""


def free_name(names: Sequence[str], taken: Iterable[str]) -> str:
    used = set(map(value_key, taken))
    return next((name for name in names if name not in used), f"{names[0]} {len(used)}")


def course_attribute(committees: Sequence[CommitteeRow]) -> str:
    """The one that tells which course a section belongs to, or else a name for it."""
    sizes = Counter(group for row in committees for group in row.groups)
    named = {
        (group, row.id) for row in committees for group in row.groups if value_key(group.attribute) in COURSE_NAMES
    }
    ours = sorted(group.attribute for group, id in named if fold(id).startswith(fold(group.value)))
    return ours[0] if ours else free_name(COURSE_NAMES, (group.attribute for group in sizes))


def of_course(row: CommitteeRow, attribute: str, course: str) -> CommitteeRow:
    group = Group(attribute, course.replace(";", ",")[: limits.ID_LENGTH].strip())
    return row if row.values(attribute) else row._replace(groups=(*row.groups, group))


def as_section(row: CommitteeRow, attribute: str, labels: Sequence[Group]) -> CommitteeRow:
    """The course BIO, Biology, with section=A becomes BIO-A, "Biology (section A)"."""
    id = "-".join((row.id, *(value.replace("=", "-") for _, value in labels)))
    said = ", ".join(
        f"{name} {value}" if len(value) < 3 and not period_in(value)[0] else value for name, value in labels
    )
    name = f"{(row.name or row.id)[: limits.NAME_LENGTH - limits.ID_LENGTH]} ({said[: limits.ID_LENGTH - 3]})"
    return of_course(row, attribute, row.id)._replace(id=id, name=name)


def one_each(caps: Sequence[CapRow], attributes: Iterable[str]) -> tuple[CapRow, ...]:
    """The caps, with one committee for each person of every value of these attributes, unless `*` says otherwise."""
    rows = {row[:2]: row for row in caps}
    for attribute in attributes:
        rows.setdefault((attribute, None), CapRow(attribute, None))
        if rows[attribute, None].max_each is None:
            rows |= {
                k: row._replace(max_each=1) for k, row in rows.items() if k[0] == attribute and row.max_each is None
            }
    return tuple(rows.values())


def section_columns(frame: Frame, chosen: Collection[int]) -> set[int]:
    """Those that may tell a course's rows apart. "Section" is then no id or name, and a period is never omitted."""
    roles = {c: role_of("committees", header) for c, header in enumerate(frame.headers)}
    sections = [c for c, header in enumerate(frame.headers) if says_section(header) and c not in chosen]
    keys = [c for role in (Role.ID, Role.NAME) for c in roles if roles[c] is role and c not in sections]
    if not keys or len(frame.values(keys[0])) == frame.values(keys[0]).total():
        return set()
    if not sections:
        return {c for c, header in enumerate(frame.headers) if is_period_header(header) and not roles[c]} - set(chosen)
    column, key = sections[0], keys[0]
    would_be_id = roles[key] is Role.NAME and (roles[column] is Role.ID or (roles[column] and column < key))
    return set() if would_be_id and len(frame.values(column)) == len(frame.rows) else {column}


def row_per_period(frame: Frame, log: Log) -> Frame:
    """A list with a capacity for each period, as one with a row for each. Any other list stays as it is."""
    periods = {c: label for c, header in enumerate(frame.headers) if (label := _period_of_capacity(frame, c, header))}
    others = [c for c in range(len(frame.headers)) if c not in periods]
    sized = any(role_of("committees", frame.headers[c]) is Role.MAX_SIZE for c in others)
    told = {frame.keys[c] for c in periods} & log.options.columns.get(log.table, {}).keys()
    if len(set(map(period_key, periods.values()))) < 2 or sized or told:
        return frame
    columns = listing([frame.keys[c] for c in periods])
    message = f"{columns} are read as the capacity in each period. A blank means that it does not run then."
    log.warn(message, frame.line, by_role=True)
    rows = [
        (line, [*(row[c] for c in others), label, row[column]])
        for line, row in frame.rows
        for column, label in periods.items()
        if row[column].isdecimal()
    ]
    name = free_name(("period", "time slot"), frame.headers)
    return Frame(frame.line, [*(frame.headers[c] for c in others), name, Role.MAX_SIZE.value], rows, frame.rest)


def _period_of_capacity(frame: Frame, column: int, header: str) -> str:
    label, rest = period_in(header)
    if not label or (rest and role_of("committees", rest) is not Role.MAX_SIZE):
        return ""
    cells = set(frame.values(column)) - {"-", "–", "n/a"}
    # Ones and zeros are ticks.
    return label if all(map(str.isdecimal, cells)) and cells - {"0", "1"} else ""


def one_per_section(rows: Sequence[Written], saved: Sequence[CommitteeRow], log: Log) -> tuple[list[Written], str]:
    """A row for each committee, and the attribute that sections share if any were found. `saved` are added to."""
    courses: dict[str, list[Written]] = defaultdict(list)
    for written in rows:
        courses[fold(written.row.id)].append(written)
    catalogue, by_id = Catalogue(saved), {row.id: row for row in saved}
    attribute = course_attribute([*saved, *(written.row for written in rows)])
    sectioned, found = [], []
    for own in courses.values():
        course = own[0].row.id
        sections = catalogue.sections(course)
        labels = _labels(own, log, known=bool(sections))
        if sections and len(own) == 1 and len(labels[0]) != 1:
            found += _for_each(own[0], [by_id[id] for id in sections], {group.attribute for group in labels[0]})
            continue
        for written, label in zip(own, labels, strict=True):
            row = as_section(written.row._replace(id=course), attribute, label) if label else written.row
            read_cell(cell_types.ID, row.id if label else "", log, written.line or 0, written.keys[Role.ID])
            found.append(written._replace(row=row))
        sectioned += [course] * any(labels)
    if sectioned:
        message = (
            f"The rows of {listing(sectioned, 3)} are read as sections, each with its own seats. "
            "A choice of the course ties its sections, and nobody gets two of them."
        )
        log.warn(message, courses[fold(sectioned[0])][-1].line, option="repeated_course")
    return _merged(sorted(found, key=lambda written: written.line or 0), log), attribute if sectioned else ""


def _for_each(written: Written, sections: Iterable[CommitteeRow], own: Collection[str]) -> list[Written]:
    """A row about a saved course as a whole. Each section keeps its id, its name and its `own` attributes."""
    common = tuple(group for group in written.row.groups if group.attribute not in own)
    keys: dict[Role, str] = {role: key for role, key in written.keys.items() if role is not Role.NAME}
    return [
        written._replace(
            row=written.row._replace(id=row.id, groups=(*common, *(g for g in row.groups if g.attribute in own))),
            keys=keys,
        )
        for row in sections
    ]


def _labels(rows: Sequence[Written], log: Log, *, known: bool) -> list[list[Group]]:
    """For each row of one course, what makes it a section, if anything. A `known` course has sections already."""
    none: list[list[Group]] = [[] for _ in rows]
    if len({written.row[1:] for written in rows}) == 1 and not known:
        return none
    names = dict.fromkeys(group.attribute for written in rows for group in written.row.groups)
    varying = [name for name in names if known or len({tuple(written.row.values(name)) for written in rows}) > 1]
    telling = [name for name in varying if says_section(name)][:1] or list(filter(is_period_header, varying))
    if not varying or log.decide("repeated_course", "sections" if telling else "one") == "one":
        return none
    if not telling:
        return [[Group("section", str(number))] for number, _ in enumerate(rows, 1)]
    # One column mostly tells them apart, and a second, such as the hour beside the period, would only repeat it.
    kinds = {tuple(tuple(written.row.values(name)) for name in telling) for written in rows}
    enough = [name for at, name in enumerate(telling) if len({kind[at] for kind in kinds}) == len(kinds)]
    used = enough[:1] or telling
    labels = [[group for group in written.row.groups if group.attribute in used] for written in rows]
    for written in (written for written, label in zip(rows, labels, strict=True) if not label):
        message = f"This row of {quote(written.row.id)} has no {quote(used[0])}, as its others have. Fill it in."
        log.error(message, written.line, option="repeated_course")
    return labels


def _merged(rows: Iterable[Written], log: Log) -> list[Written]:
    """Rows with one id must agree but for their attributes, as when a course has a row for each of its meetings."""
    found: dict[str, Written] = {}
    for written in rows:
        row, first = written.row, found.setdefault(fold(written.row.id), written)
        if first is written:
            continue
        if first.row[1:-1] != row[1:-1]:
            message = f"{quote(row.id)} is also on line {first.line}. Delete one row, or change its id."
            log.error(message, *written.at(Role.ID))
        elif set(row.groups) <= set(first.row.groups):
            log.warn(f"This row repeats line {first.line}, and is left out.", written.line)
        else:
            message = f"This row adds its attributes to {quote(row.id)} on line {first.line}, but no seats."
            log.warn(message, written.line, option="repeated_course")
            groups = tuple(dict.fromkeys((*first.row.groups, *row.groups)))
            found[fold(row.id)] = first._replace(row=first.row._replace(groups=groups))
    return list(found.values())
