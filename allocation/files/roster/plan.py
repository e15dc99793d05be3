"""How a roster is read: a role for each column."""

from collections.abc import Collection
from dataclasses import dataclass, field

from allocation.files.frame import Frame
from allocation.files.headers import IDENTIFYING, Kind
from allocation.files.options import Role
from allocation.files.roster.products import Export

CANONICAL = ("id", "name", "email", "places", "choices")
PERSONAL = (*IDENTIFYING, Kind.FIRST_NAME, Kind.LAST_NAME)


@dataclass
class Plan:
    """How a roster is read. `names` has the name of each column as an attribute.

    `login_is_address` says that the login stands in for the e-mail address, for which there is no column.
    """

    export: Export
    kinds: list[Kind | None]
    names: list[str]
    roles: dict[int, Role] = field(default_factory=dict)
    notes: dict[int, str] = field(default_factory=dict)
    login_is_address: bool = False

    @property
    def frame(self) -> Frame:
        return self.export.frame

    def columns(self, role: Role) -> list[int]:
        return [column for column, given in self.roles.items() if given is role]

    def addresses(self) -> list[int]:
        return self.columns(Role.LOGIN if self.login_is_address else Role.EMAIL)

    def free(self) -> list[int]:
        return [column for column in range(len(self.kinds)) if column not in self.roles]

    def give(self, columns: Collection[int], role: Role, note: str = "") -> None:
        self.roles.update(dict.fromkeys(columns, role))
        self.notes.update(dict.fromkeys(columns, note))
