"""Which columns say who a row is about: the id, the name and the e-mail address."""

from collections.abc import Mapping, Sequence

from allocation.files.headers import Kind, words
from allocation.files.log import Log, listing
from allocation.files.options import Answer, Role
from allocation.files.roster.products import Export, Product

IDENTIFYING = (
    Kind.ID,
    Kind.PERSON_NUMBER,
    Kind.LOGIN,
    Kind.EMAIL,
    Kind.OTHER_NUMBER,
    Kind.RESPONSE_NUMBER,
    Kind.PERSON,
    Kind.NAME,
)
"""The most telling first."""

_ANONYMOUS = ("anonymous", "anonym", "anonyme", "anónimo", "anoniem", "n/a", "none", "-")


def is_given(text: str) -> bool:
    """False for what forms and people write where they have no address, such as "anonymous"."""
    return text.casefold() not in _ANONYMOUS


def identity_roles(
    export: Export, kinds: Sequence[Kind | None], chosen: Mapping[int, Role], free: Sequence[int], log: Log
) -> dict[int, Role]:
    """Roles for some of the `free` columns. With no ID among them and `chosen`, the name parts make the id."""
    frame = export.frame

    def having(*wanted: Kind) -> list[int]:
        columns = [c for kind in wanted for c in free if kinds[c] is kind]
        return [c for c in columns if any(kinds[c] is Kind.ID or is_given(text) for text in frame.sample(c, 20))]

    roles: dict[int, Role] = {}
    if Role.NAME not in chosen.values():
        parts = having(Kind.FIRST_NAME)[:1] + having(Kind.LAST_NAME)[:1]
        whole = having(Kind.NAME)[:1]
        if whole and len(parts) == 1 and kinds[parts[0]] is Kind.LAST_NAME:
            parts = whole + parts
        roles |= dict.fromkeys(parts if len(parts) == 2 else whole or having(Kind.PERSON)[:1] or parts, Role.NAME)
    if Role.EMAIL not in chosen.values():
        unnamed = [c for c in free if kinds[c] in (None, Kind.PRIVATE) and _asks_own_address(frame.headers[c])]
        logins = having(Kind.LOGIN) if export.product is Product.CANVAS else []
        addressed = [c for c in having(Kind.LOGIN) if all("@" in text for text in frame.sample(c, 20))]
        roles |= dict.fromkeys((logins + having(Kind.EMAIL) + addressed + unnamed)[:1], Role.EMAIL)

    ids = [c for c, role in chosen.items() if role is Role.ID]
    if named := log.options.answer("id_column"):
        ids = [column] if (column := frame.find(named, log)) is not None else []
    elif not ids:
        order = list(IDENTIFYING)
        if export.product is Product.MICROSOFT:
            # Its ID only counts the responses, so a number that the form asked for says more.
            order[:2] = Kind.PERSON_NUMBER, Kind.ID
        ids = next((columns for kind in order if (columns := _best(having(kind), kind, export))), [])
        ids = ids or [c for c, role in {**roles, **chosen}.items() if role is Role.EMAIL]
    by_name = not ids and not named and Role.NAME in {**roles, **chosen}.values()

    if len(ids) != 1 or named or kinds[ids[0]] is not Kind.ID or having(Kind.PERSON_NUMBER):
        offered = list(dict.fromkeys([*ids, *having(*IDENTIFYING), *(c for c in free[:50] if frame.values(c))]))
        keys = [frame.keys[c] for c in offered]
        if not by_name:
            log.decide("id_column", keys[0] if len(ids) == 1 else "", map(Answer, keys, keys))
        if len(ids) > 1:
            message = f"{listing(keys[: len(ids)])} could each be the id. Say which one is."
            log.error(message, frame.line, keys[0], option="id_column")
        elif not (ids or named or by_name):
            message = (
                f'No header says which column is the id. Call one "id", or say which it is: {listing(keys)}. '
                "The first row of the table must name its columns."
            )
            log.error(message, frame.line, option="id_column")
    return roles | dict.fromkeys(ids[:1], Role.ID)


def _best(columns: list[int], kind: Kind, export: Export) -> list[int]:
    """Two columns that agree row for row leave nothing to ask. Of two addresses, a form's own comes first."""
    if kind in (Kind.EMAIL, Kind.NAME) and export.product.is_form:
        return sorted(columns, key=lambda c: -export.frame.values(c).total())[:1]
    agree = len(columns) > 1 and all(len({row[c].casefold() for c in columns}) == 1 for _, row in export.frame.rows)
    return columns[:1] if agree else columns


def _asks_own_address(header: str) -> bool:
    said = set(words(header).split())
    return bool(said & {"email", "mail"}) and "your" in said and not said & {"parent", "guardian", "advisor", "s"}
