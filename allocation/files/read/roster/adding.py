"""A roster file's people added to the saved ones."""

from collections.abc import Mapping, Sequence

from allocation.files.inputs import Inputs, Person, fold
from allocation.files.log import Log, listing
from allocation.files.options import Answer, Role
from allocation.files.read.adding import Updater
from allocation.files.read.headers import IDENTIFYING, HeaderKind
from allocation.files.read.pins import by_unique
from allocation.files.read.roster.duplicates import PersonRow
from allocation.files.read.roster.plan import Plan
from allocation.files.values import quote

_DETAILS = {Role.NAME: HeaderKind.NAME, Role.EMAIL: HeaderKind.EMAIL, Role.LOGIN: HeaderKind.LOGIN}
_BY_NAME = (HeaderKind.PERSON, HeaderKind.NAME, HeaderKind.FIRST_NAME, HeaderKind.LAST_NAME)


def add_people(
    saved: Inputs, entries: Sequence[PersonRow], plan: Plan, log: Log
) -> tuple[tuple[str, ...], tuple[Person, ...]]:
    """The saved attributes and people in their order, then the new ones. Takes linear time."""
    columns = {plan.names[c]: plan.frame.keys[c] for c in sorted(plan.columns(Role.ATTRIBUTE))}
    attributes = tuple(dict.fromkeys((*saved.attributes, *columns)))
    position = {attribute: at for at, attribute in enumerate(attributes)}
    keys = _stated_fields(plan, log)

    matches = _match(saved.people, entries, plan, log)
    _question_the_ids(saved.people, entries, matches, plan, log)
    people, updater = {person.id: person for person in saved.people}, Updater(log)
    for line, new, blank in entries:
        if old := matches.get(line):
            unstated = [*blank, *(role for role in _DETAILS if not getattr(new, role))]
            person = updater.update(old, new, line, keys, unstated)
            # An id or a login that stands in for another detail only fills a gap.
            gaps = {role.value: getattr(new, role) for role in _DETAILS if not getattr(person, role)}
            person = person._replace(**gaps)
            people[old.id] = _regrouped(person, new, line, columns, position, updater)

    added = [entry for entry in entries if entry.line not in matches]
    # Without a column of choices a newcomer is read as open to all, which is fair only if everyone else is.
    closed = Role.CHOICES not in keys and any(person.choices is not None for person in saved.people)
    _warn_of_gaps(saved, added, plan, log, without_choices=closed)
    if Role.CHOICES in keys:
        restated = {matches[line].id for line, _, blank in entries if line in matches and Role.CHOICES not in blank}
        if left := [id for id, person in people.items() if person.choices is None and id not in restated]:
            log.warn(
                f"The file gives no choices for {listing(left, 3)}, who may still join everything.", plan.frame.line
            )
    return attributes, (*people.values(), *(new._replace(choices={}) if closed else new for _, new, _ in added))


def _stated_fields(plan: Plan, log: Log) -> dict[Role, str]:
    """The column of each field that the file may change. One that says who a row is about changes nothing."""
    frame, chosen = plan.frame, log.options.columns.get("roster", {})
    # The plan passes over a column without any value, but its blanks are like any others.
    empty = [c for c, key in enumerate(frame.keys) if not frame.sample(c, 1) and key not in chosen]
    columns = {
        role: plan.columns(role) or [c for c in empty if plan.kinds[c] is kind] for role, kind in _DETAILS.items()
    }
    columns |= {Role.PLACES: plan.columns(Role.PLACES), Role.CHOICES: plan.choice_columns()}
    ids = set(plan.id_columns())
    return {role: frame.keys[min(found)] for role, found in columns.items() if found and ids.isdisjoint(found)}


def _match(saved: Sequence[Person], entries: Sequence[PersonRow], plan: Plan, log: Log) -> dict[int, Person]:
    """The saved person whom each line is about. Where names, addresses or logins serve as ids, they match too."""
    column = plan.id_columns()[0]
    fields: tuple[str, ...] = ()
    if plan.kinds[column] in (HeaderKind.EMAIL, HeaderKind.LOGIN) or all("@" in entry.person.id for entry in entries):
        fields = "email", "login"
    elif plan.kinds[column] in _BY_NAME or not plan.columns(Role.ID):
        fields = ("name",)
    known = by_unique(saved, "id", *fields)
    shared = {fold(getattr(person, field)) for person in saved for field in fields} - known.keys()
    matches: dict[int, Person] = {}
    lines: dict[str, int] = {}
    for line, new, _ in entries:
        if fold(new.id) in shared:
            message = f"{quote(new.id)} fits several people on the roster. Identify people by their ids."
            log.error(message, line, plan.frame.keys[column], by_role=True)
        elif old := known.get(fold(new.id)):
            matches[line] = old
            if lines.setdefault(old.id, line) != line:
                message = f"This row and line {lines[old.id]} are both about {quote(old.id)}. Delete one."
                log.error(message, line, plan.frame.keys[column])
    return matches


def _question_the_ids(
    saved: Sequence[Person], entries: Sequence[PersonRow], matches: Mapping[int, Person], plan: Plan, log: Log
) -> None:
    """Ids that are not the roster's would list people twice, or put one person's answers over another's."""
    frame, column = plan.frame, plan.id_columns()[0]
    key = frame.keys[column]
    known = by_unique(saved, "id", "email", "login")
    unpadded = {fold(person.id).lstrip("0"): person for person in saved}
    listed = {person.id for person in matches.values()}
    doubts = []
    for line, new, _ in entries:
        if old := matches.get(line):
            pairs = (old.name, new.name), (old.email, new.email)
            differs = [fold(was) != fold(now) for was, now in pairs if was and now]
            # One corrected detail is usual. A response number, though, starts again at 1 in every form.
            if differs and (differs[-1] if plan.numbers_responses() else differs == [True, True]):
                doubts.append((line, f"{quote(old.id)} is saved with other details, and this row may be someone else."))
            continue
        twins = known.get(fold(new.email)), known.get(fold(new.login)), unpadded.get(fold(new.id).lstrip("0"))
        if twin := next((twin for twin in twins if twin and twin.id not in listed), None):
            doubts.append((line, f"{quote(new.id)} is a new id, but this row may be the saved {quote(twin.id)}."))

    others = [c for c, kind in enumerate(plan.kinds) if kind in IDENTIFYING and c != column and frame.values(c)]
    fitting = [
        c
        for c in ([] if matches else others)
        if plan.kinds[c] is not HeaderKind.RESPONSE_NUMBER
        and not (plan.kinds[c] is HeaderKind.ID and plan.export.product.is_form)
        and 2 * sum(fold(text) in known for text in frame.values(c)) > len(frame.values(c))
    ]
    settled = log.options.answer("id_column") or Role.ID in log.options.columns.get("roster", {}).values()
    if settled or not (fitting or (doubts and plan.numbers_responses())):
        for line, doubt in doubts:
            outcome = "It updates them all the same." if line in matches else "It is added as another person."
            log.warn(f"{doubt} {outcome}", line, key)
        return
    if fitting:
        line, cause = frame.line, f"None of these ids is on the roster, but {quote(frame.keys[fitting[0]])} fits it."
    else:
        line, cause = doubts[0][0], f"This column only numbers the responses. {doubts[0][1]}"
    keys = [frame.keys[c] for c in dict.fromkeys((*fitting, *others, column))]
    log.decide("id_column", "", map(Answer, keys, keys))
    log.error(f"{cause} Say which column identifies a person.", line, key, option="id_column")


def _regrouped(
    old: Person, new: Person, line: int, columns: Mapping[str, str], position: Mapping[str, int], updater: Updater
) -> Person:
    """`columns` has the key of each attribute that the file holds, and `position` the order of all attributes."""
    groups = updater.regroup(old.groups, new.groups, line, columns)
    if groups is old.groups:
        return old
    return old._replace(groups=tuple(sorted(groups, key=lambda group: position[group.attribute])))


def _warn_of_gaps(saved: Inputs, added: Sequence[PersonRow], plan: Plan, log: Log, *, without_choices: bool) -> None:
    """What those who are added lack, and the others have."""
    given = {plan.names[c] for c in plan.columns(Role.ATTRIBUTE)}
    gaps = []
    if without_choices:
        gaps.append("no choices")
    one_place = not plan.columns(Role.PLACES) and all(entry.person.places == 1 for entry in added)
    if one_place and any(person.places != 1 for person in saved.people):
        gaps.append("one place")
    if missing := [attribute for attribute in saved.attributes if attribute not in given]:
        gaps.append(f"no value for {listing(missing)}")
    if added and gaps:
        who = listing([entry.person.id for entry in added], 3)
        log.warn(
            f"New to the roster: {who}. The file lacks the columns, so each has {', and '.join(gaps)}.", added[0].line
        )
