"""Which columns say who a row is about: the id, the name, the e-mail address and the login."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from allocation.files.labels import is_given
from allocation.files.log import Log, listing
from allocation.files.options import Answer, Role
from allocation.files.read.headers import IDENTIFYING, HeaderKind, names_a_login
from allocation.files.read.roster.plan import Plan
from allocation.files.read.roster.survey_tools import Export, Product
from allocation.files.rule_headers import asks_for_people
from allocation.files.vocabulary import words

_CODE = r"[A-Za-z]+[-_]?\d[\w-]*|\d{4}\w*"


def identity_roles(
    export: Export, kinds: Sequence[HeaderKind | None], chosen: Mapping[int, Role], free: Sequence[int], log: Log
) -> dict[int, Role]:
    """Roles for some of the `free` columns. With no ID among them and `chosen`, the name parts make the id."""
    columns = _Columns(export, kinds, free)
    roles: dict[int, Role] = {}
    if Role.NAME not in chosen.values():
        roles |= dict.fromkeys(columns.names(), Role.NAME)
    if Role.EMAIL not in chosen.values():
        roles |= dict.fromkeys(columns.addresses()[:1], Role.EMAIL)
    roles |= {column: Role.IGNORE for column, role in chosen.items() if role is Role.ID}
    return roles | dict.fromkeys(_id_column(columns, {**roles, **chosen}, log), Role.ID)


def find_login(plan: Plan, chosen: Mapping[int, Role]) -> None:
    """Give the role LOGIN, once the id and the address have theirs."""
    if plan.columns(Role.LOGIN):
        return
    frame = plan.frame
    open_to_it = sorted(c for c in (*plan.free(), *plan.columns(Role.EMAIL)) if c not in chosen)
    logins = [c for c in open_to_it if names_a_login(frame.headers[c]) and frame.sample(c, 1)]
    # A form's "Username" is an address, so a header that says "login" is the surer one.
    logins.sort(key=lambda column: "login" not in words(frame.headers[column]))
    # In a canonical roster, an empty `email` column means that nobody has an address.
    canonical = frame.headers[:3] == ["id", "name", "email"] and "login" in frame.headers
    plan.login_is_address = bool(logins) and plan.roles.get(logins[0]) is Role.EMAIL and not canonical
    plan.give(logins[:1], Role.LOGIN, "It also stands in for the e-mail address." if plan.login_is_address else "")


class _Columns(NamedTuple):
    export: Export
    kinds: Sequence[HeaderKind | None]
    free: Sequence[int]

    def having(self, *wanted: HeaderKind) -> list[int]:
        """Those of these kinds that hold anything: an anonymous form still has its column of addresses."""
        return [
            column
            for kind in wanted
            for column in self.free
            if self.kinds[column] is kind
            and any(kind is not HeaderKind.EMAIL or is_given(text) for text in self.export.frame.sample(column, 20))
        ]

    def matching(self, kind: HeaderKind, pattern: str) -> list[int]:
        return [c for c in self.having(kind) if all(re.fullmatch(pattern, t) for t in self.export.frame.sample(c, 20))]

    def names(self) -> list[int]:
        first, last, whole = (
            self.having(kind)[:1] for kind in (HeaderKind.FIRST_NAME, HeaderKind.LAST_NAME, HeaderKind.NAME)
        )
        if last and (first or whole):
            return (first or whole) + last
        return whole or self.having(HeaderKind.PERSON)[:1] or first or last

    def addresses(self) -> list[int]:
        logins = self.having(HeaderKind.LOGIN) if self.export.product is Product.CANVAS else []
        asked = [c for c in self.free if _asks_own_address(self.export.frame.headers[c])]
        return self.having(HeaderKind.EMAIL) + asked + logins + self.matching(HeaderKind.LOGIN, "[^@]+@.+")

    def likeliest_ids(self) -> list[int]:
        # Microsoft's ID only counts the responses, so a number that the form asked for says more.
        numbers = IDENTIFYING[1::-1] if self.export.product is Product.MICROSOFT else IDENTIFYING[:2]
        tiers = [(kind, self.having(kind)) for kind in (*numbers, *IDENTIFYING[2:])]
        tiers.insert(2, (HeaderKind.PERSON, self.matching(HeaderKind.PERSON, r"[^\s\d]*\d\S*")))
        return next((_best(columns, kind, self.export) for kind, columns in tiers if columns), [])

    def unnamed_id(self, roles: Mapping[int, Role]) -> list[int]:
        """The first column, if it alone holds a code for each row under a header that is not known, such as "UPN"."""
        frame = self.export.frame
        codes = [
            column
            for column in self.free[:50]
            if self.kinds[column] is None
            and column not in roles
            and len(frame.values(column)) == len(frame.rows) > 1
            and all(re.fullmatch(_CODE, text) for text in frame.sample(column, 20))
        ]
        # Where the header is a code too, the file has no header.
        return codes if codes == [0] and re.fullmatch(r"\D+", frame.headers[0]) else []


def _id_column(columns: _Columns, roles: Mapping[int, Role], log: Log) -> list[int]:
    """One column, or none if names serve or the question is open."""
    frame = columns.export.frame
    ids = [column for column, role in roles.items() if role is Role.ID]
    if len(ids) == 1:
        return ids
    if named := log.options.answer("id_column"):
        ids = [column] if (column := frame.find(named, log, option="id_column")) is not None else []
    else:
        emails, logins = ([c for c, given in roles.items() if given is role] for role in (Role.EMAIL, Role.LOGIN))
        ids = ids or columns.likeliest_ids() or logins or emails
        if set(ids) <= set(columns.names()) and (unnamed := columns.unnamed_id(roles)):
            ids = unnamed
            message = "No header says which column is the id. This one differs in every row, so it is taken."
            log.warn(message, column=frame.keys[ids[0]], option="id_column")
        plain = len(ids) == 1 and columns.having(HeaderKind.ID, HeaderKind.PERSON_NUMBER) == ids
        if plain or (not ids and Role.NAME in roles.values()):
            return ids

    filled = [column for column in columns.free[:50] if frame.values(column)]
    keys = [frame.keys[column] for column in dict.fromkeys([*ids, *columns.having(*IDENTIFYING), *filled])]
    log.decide("id_column", keys[0] if len(ids) == 1 else "", map(Answer, keys, keys))
    if len(ids) > 1:
        log.error(
            f"{listing(keys[: len(ids)])} could each be the id. Say which is.", column=keys[0], option="id_column"
        )
    elif not ids and not named:
        message = (
            f'No header says which column is the id. Call one "id", or say which it is: {listing(keys)}. '
            "The first row of the table must name its columns."
        )
        log.error(message, frame.line, option="id_column")
    return ids[:1]


def _best(columns: list[int], kind: HeaderKind, export: Export) -> list[int]:
    """Two columns that agree row for row leave nothing to ask. Of two addresses, a form's own comes first."""
    if kind in (HeaderKind.EMAIL, HeaderKind.NAME) and export.product.is_form:
        return sorted(columns, key=lambda c: -export.frame.values(c).total())[:1]
    agree = len(columns) > 1 and all(len({row[c].casefold() for c in columns}) == 1 for _, row in export.frame.rows)
    return columns[:1] if agree else columns


def _asks_own_address(header: str) -> bool:
    said = set(words(header).split())
    of_another = said & {"parent", "guardian", "advisor", "s"}
    return bool(said & {"email", "mail"}) and "your" in said and not of_another and not asks_for_people(header)
