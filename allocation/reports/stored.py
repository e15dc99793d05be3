"""The report as it is stored with a run: plain JSON that lists no person and is enough to draw every chart.

An attribute's values can still name people, and so can a cap's, so viewers and files get it by way of `withholding`.

Saved runs outlive releases. A new key must be optional; any other change needs a new VERSION and a way to read the old.
tests/stored keeps a sample of each version. Version 2 has the keys for caps, teams, separations, priority and placing
everyone, and their causes. A round without such a rule lacks its keys, as every report of version 1 does.
Version 3 has the aim, its proof, how places are shared, and the lengths of lists. Every older run's aim was `average`.

Groups and quotas are listed once and referred to by position.
"""

from typing import Literal, NotRequired, TypedDict

VERSION = 3


class Totals(TypedDict):
    formed: int
    placed: int
    rank_sum: int
    bound: int
    """Proven upper bound on the first objective."""
    ranks: list[int]
    """Places by the rank that their holder gave them. Position 0 counts places that were not chosen."""
    unchosen: NotRequired[int]
    """Those of position 0 that placing everyone gave. The others are pinned, or held by following a team."""


class OutcomeFigures(TypedDict):
    """How some people fared. All but `people` and `no_choice` leave out those who made no choice."""

    people: int
    no_choice: int
    placed: int
    """People with at least one place."""
    best_ranks: list[int]
    """Those people by the rank of their best place. Position 0 counts those who chose none of their places."""
    ranks: list[int]
    """Their places by rank."""


class GroupFigures(OutcomeFigures):
    attribute: str
    value: str | None
    """None stands for the people who have no value of the attribute."""


class QuotaFigures(TypedDict):
    """A quota as written, before any slack. Shares are [numerator, denominator]."""

    group: int
    min: int
    max: int | None
    min_share: list[int]
    max_share: list[int]


class Pressure(TypedDict):
    """In how many formed committees a group has a quota, and how it stands there."""

    group: int
    committees: int
    at_min: int
    at_max: int
    outside: int


class CapFigures(TypedDict):
    """One value of the committees. A copy from `withholding` has neither the value nor its committees."""

    attribute: str
    value: str | None
    committees: list[int]
    members: int
    formed: int
    max_members: int | None
    max_formed: int | None
    max_each: int | None


class TeamFigures(TypedDict):
    attribute: str
    teams: int
    placed: int
    """Teams whose members all hold the same places, and at least one."""
    split: int
    following: int
    """Members who made no choice, in a team in which somebody chose or is pinned."""
    following_placed: int
    members: OutcomeFigures
    others: OutcomeFigures


class ApartFigures(TypedDict):
    attribute: str
    people: int


class BandFigures(OutcomeFigures):
    """One class of priority, or several that follow each other."""

    values: list[str | None]
    """None stands for a blank. There are none at all where they could identify people."""


class PriorityFigures(TypedDict):
    attribute: str
    highest_first: bool
    classes: int
    reclassed: int
    """People who are in a later class than their own, because a teammate is."""
    bands: list[BandFigures]


class LengthFigures(OutcomeFigures):
    """The people whose lists have from `shortest` to `longest` choices."""

    shortest: int
    longest: int


class Contrast(TypedDict):
    """A rate among short lists, and what it would be had each fared like the longer lists with a like claim."""

    short: float
    long: float
    z: float
    """The lead of the short lists, in standard deviations of luck."""


class CutFigures(TypedDict):
    """Lists of at most `longest` choices against longer ones, among people whose claims are otherwise alike.

    Claims are alike with the same first choices, number of places and class of priority, unless that is a score.
    """

    longest: int
    short: int
    long: int
    first: Contrast
    chosen: Contrast
    """Of having any place that they chose."""


class ListFigures(TypedDict):
    """Both are empty unless there are two bands, each too large to show how one person fared."""

    bands: list[LengthFigures]
    cuts: list[CutFigures]


class ProofFigures(TypedDict):
    """The fields of `Proof`."""

    proven: list[str]
    unproven: list[str]
    done: int
    total: int


class BrokenRule(TypedDict):
    """`found` is the load for `max_members` and `max_formed`. For any other `Rule` it counts the members concerned."""

    rule: str
    attribute: str
    found: int
    limit: int


class CommitteeFigures(TypedDict):
    id: str
    name: str
    status: Literal["formed", "locked", "unformed", "pending"]
    """A locked committee keeps its members whatever its rules say: it is published, or waits for a repair."""
    min_size: int
    max_size: int | None
    size: int
    applicants: int
    """People who chose it or follow a team that did, unless barred, and those whom a pin or a lock puts there."""
    held_back: NotRequired[int]
    """Those of them who cannot have it as a choice, because a teammate cannot."""
    unchosen: NotRequired[int]
    """The members whom placing everyone put there."""
    spare: NotRequired[bool]
    """It is not formed, and nobody needed it."""
    first_choices: int
    quotas: list[int]
    groups: list[int]
    """The groups that have an applicant or a member. The next two lists run in step with this one."""
    group_applicants: list[int]
    group_members: list[int]
    breaches: int
    """How many of its bounds, as written, it is outside."""
    broken: NotRequired[list[BrokenRule]]
    """The caps, teams and separations that it breaks."""
    withheld_seats_outside: NotRequired[int]
    """By how much it misses the quotas that `withholding` has taken out of this copy."""
    unhonoured_pins: int
    cause: str
    """Why it is not formed, as a value of `Cause`. Empty, like `reason`, if it is formed."""
    reason: str


class ChangeFigures(TypedDict):
    attribute: str | None
    value: str | None
    field: str
    to: str


class SuggestionFigures(TypedDict):
    committee: str
    changes: list[ChangeFigures]
    seats: int
    text: str
    proven: bool


class Price(Totals):
    """The same round without its quotas."""

    breaking: int
    """How many of its committees would be outside the quotas."""
    pins_honoured: NotRequired[int]
    finished: NotRequired[bool]
    """Whether nothing cut its search short."""


class TimelinePoint(TypedDict):
    """The state of a live round after one arrival."""

    committee: str
    formed: int
    placed: int


class MethodFigures(TypedDict):
    """Settings under which some seats were given out. None where that was not recorded."""

    algorithm: str
    seed: int
    problem: str | None
    slack: int | None
    waive_absent_groups: bool | None
    prefer: NotRequired[str | None]


class Report(TypedDict):
    version: int
    problem: str
    algorithm: str
    seed: int
    prefer: NotRequired[str]
    proof: NotRequired[ProofFigures]
    methods: NotRequired[list[MethodFigures]]
    """Of a live round whose seats were given out in several ways, or under settings that have changed since."""
    words: list[str]
    slack: int
    waive_absent_groups: bool
    filled: bool
    ranked: bool
    """Whether anybody prefers one of their choices to another."""
    pins: int
    kept: int
    """How many committees the bound and the price of the quotas take as they are."""
    kept_for_repair: NotRequired[int]
    """Those of them that are kept because they need repair. The others are published."""
    bars: NotRequired[int]
    open_to_all: NotRequired[bool]
    """Whether everybody may join everything that they are not barred from."""
    several_places: NotRequired[bool]
    """Whether anybody may join more than one committee."""
    fully_placed: NotRequired[int]
    """Where somebody has several places: the people who chose, and hold as many as they may."""
    caps: NotRequired[list[CapFigures]]
    teams: NotRequired[TeamFigures]
    apart: NotRequired[ApartFigures]
    priority: NotRequired[PriorityFigures]
    place_everyone: NotRequired[bool]
    totals: Totals
    by_places: NotRequired[list[int]]
    """As in `Spread`, whose choosers are not quite those of `everyone`."""
    everyone: OutcomeFigures
    lists: NotRequired[ListFigures]
    groups: list[GroupFigures]
    withheld_attributes: list[str]
    """Columns that describe individuals rather than groups, so that their values could name somebody."""
    quotas: list[QuotaFigures]
    pressure: list[Pressure]
    committees: list[CommitteeFigures]
    suggestions: list[SuggestionFigures]
    without_quotas: Price | None
    timeline: list[TimelinePoint]
    ended: NotRequired[str | None]
    """Why its run ended, as a value of `Ending`. An allocation that comes from a run only has an early ending."""
