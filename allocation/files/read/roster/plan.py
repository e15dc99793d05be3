"""How a roster is read: a role for each column."""

from collections.abc import Collection
from dataclasses import dataclass, field

from allocation.files.inputs import Inputs
from allocation.files.options import Role
from allocation.files.read.frame import Frame
from allocation.files.read.headers import IDENTIFYING, HeaderKind
from allocation.files.read.roster.survey_tools import Export

CANONICAL = ("id", "name", "email", "places", "choices")
PERSONAL = (*IDENTIFYING, HeaderKind.FIRST_NAME, HeaderKind.LAST_NAME)


@dataclass
class Plan:
    """How a roster is read. `names` has the name of each column as an attribute.

    `login_is_address` says that the login stands in for the e-mail address, for which there is no column.
    `saved` is the round to whose people the file adds, if it does.
    """

    export: Export
    kinds: list[HeaderKind | None]
    names: list[str]
    roles: dict[int, Role] = field(default_factory=dict)
    notes: dict[int, str] = field(default_factory=dict)
    login_is_address: bool = False
    saved: Inputs | None = None
    periods: dict[str, "Plan"] = field(default_factory=dict)
    """Where each period has columns of its own, the plan of those alone. Such a plan is `partial`."""
    partial: bool = False
    period_column: int | None = None
    """Where each period has rows of its own, the column that says which."""

    @property
    def frame(self) -> Frame:
        return self.export.frame

    def columns(self, role: Role) -> list[int]:
        return [column for column, given in self.roles.items() if given is role]

    def name_columns(self) -> list[int]:
        return sorted(self.columns(Role.NAME), key=lambda column: (self.kinds[column] is HeaderKind.LAST_NAME, column))

    def id_columns(self) -> list[int]:
        return self.columns(Role.ID) or self.name_columns()

    def choice_columns(self) -> list[int]:
        return self.columns(Role.CHOICES) + self.columns(Role.RATING)

    def numbers_responses(self) -> bool:
        """Whether the id only counts a form's responses, and says nothing of who gave them."""
        kind = self.kinds[self.id_columns()[0]]
        return kind is HeaderKind.RESPONSE_NUMBER or (kind is HeaderKind.ID and self.export.product.is_form)

    def addresses(self) -> list[int]:
        return self.columns(Role.LOGIN if self.login_is_address else Role.EMAIL)

    def free(self) -> list[int]:
        return [column for column in range(len(self.kinds)) if column not in self.roles]

    def give(self, columns: Collection[int], role: Role, note: str = "") -> None:
        self.roles.update(dict.fromkeys(columns, role))
        self.notes.update(dict.fromkeys(columns, note))
