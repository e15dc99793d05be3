"""Each cause for a rival's seat is checked by making every trade, and judging it by the checker and the aim's words."""

from collections import Counter
from dataclasses import replace
from math import inf

from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.check import Checker, Rule
from allocation.engine.explain.choices import Barrier
from allocation.engine.explain.rivals import Edge
from allocation.engine.explain.tickets import Tickets
from allocation.engine.explain.tied_choices import gaps_of
from allocation.engine.index import Index
from allocation.engine.lottery import ticket
from allocation.engine.model import Aim, Algorithm, Objective
from allocation.engine.solve import solve
from allocation.engine.ties import seating_of
from tests.engine.strategies import problems, with_priorities


class Round:
    """An allocation, with what the contract says of teams, tickets and aims, in ids."""

    def __init__(self, problem, allocation, algorithm):
        self.problem, self.allocation, self.algorithm = problem, allocation, algorithm
        self.people, self.checker = {one.id: one for one in problem.candidates}, Checker(problem)

    def unit(self, person):
        return next((team for team in self.problem.together if person in team), frozenset({person}))

    def priority(self, unit):
        return max(self.problem.priority.get(one, inf) for one in unit)

    def ticket(self, unit):
        return ticket(0, min(unit))

    def pins(self, unit):
        return {pin.committee for pin in self.problem.pins if pin.candidate in unit}

    def seats(self, unit, allocation=None):
        return [name for name, members in (allocation or self.allocation).items() if unit <= members]

    def rank(self, unit, name):
        return inf if name is None else sum(self.people[one].rank(name) or 0 for one in unit)

    def sources(self, person, name):
        """No seat if they can simply join, or else each that both they and their team like less."""
        unit, ranks = self.unit(person), self.people[person].rank
        rules = {one.rule for one in self.checker.violations(self.moved((unit, None, name)))}
        if not rules & {Rule.PLACES, Rule.MAX_EACH} and all(
            len({*self.seats(unit), *self.pins(unit)}) < self.people[one].places for one in unit
        ):
            return [None]
        worse = (d for d in self.seats(unit) if d not in self.pins(unit) and (ranks(d) or inf) > ranks(name))
        return [d for d in worse if self.rank(unit, d) > self.rank(unit, name)]

    def moved(self, *moves):
        after = dict(self.allocation)
        for unit, source, target in moves:
            if source:
                after[source] -= unit
            if target:
                after[target] = after.get(target, frozenset()) | unit
        return {name: members for name, members in after.items() if members}

    def trades(self, person, name, rival, seat, *, as_if_free=False):
        """Each valid way for the person to join while the rival leaves: what it gains, and the two ends.

        `as_if_free`, their own committee keeps a double of them.
        """
        unit, names = self.unit(person), [one.id for one in self.problem.committees]
        free = [e for e in names if e not in (name, *self.seats(rival), *self.pins(rival))]
        for source in self.sources(person, name):
            for target in [None, *free]:
                after = self.moved((unit, source, name), (rival, seat, target))
                judged = self.moved((unit, None, name), (rival, seat, target)) if as_if_free else after
                broken = self.checker.violations(judged)
                if as_if_free:
                    broken = [
                        v for v in broken if v.rule not in (Rule.PLACES, Rule.MAX_EACH) or v.candidate not in unit
                    ]
                if broken or (self.algorithm.online and judged.keys() != self.allocation.keys()):
                    continue
                if target and not any(self.people[one].rank(target) for one in rival):
                    continue
                formed = len(judged) - len(self.allocation) if self.problem.objective is Objective.DIVERSE else 0
                if formed >= 0:
                    pairs = zip(self.goals(after, unit, rival), self.goals(self.allocation, unit, rival), strict=True)
                    gain = formed or next(((new > old) - (new < old) for new, old in pairs if new != old), 0)
                    is_content = self.rank(rival, target) <= self.rank(rival, seat)
                    yield (1 if gain == 0 and is_content else gain), source, target

    def goals(self, allocation, *units):
        """The larger the better, without the ticket. Under `lottery`, by round of turns, how content the two are."""
        if self.problem.prefer is Aim.LOTTERY:
            return [sum(self.turns(one, allocation)[turn] for one in units) for turn in range(4)]
        ranks = Counter(self.people[one].rank(name) or 0 for name, members in allocation.items() for one in members)
        held = Counter(sum(one in members for members in allocation.values()) for one in self.people)
        even = [-held[places] for places in range(4)]
        return {
            Aim.AVERAGE: [ranks.total(), -sum(ranks.elements()), *even],
            Aim.WORST_OFF: [ranks.total(), *even, *(-ranks[rank] for rank in range(5, 0, -1))],
            Aim.FIRST_CHOICES: [ranks.total(), *(ranks[rank] for rank in range(1, 6)), *even],
        }[self.problem.prefer]

    def turns(self, unit, allocation):
        """For each round of turns, 1 or -1 if it is the first whose seat is better or worse than now."""

        def in_order(one):
            chosen = sorted(self.rank(unit, d) for d in self.seats(unit, one) if d not in self.pins(unit))
            return [0] * len(self.pins(unit)) + chosen + [inf] * 4

        pairs = list(zip(in_order(allocation), in_order(self.allocation), strict=False))[:4]
        first = next((turn for turn, (new, old) in enumerate(pairs) if new != old), None)
        return [(turn == first) * (1 if new < old else -1) for turn, (new, old) in enumerate(pairs)]

    def true_of(self, person, name, holder, seat):
        """Every edge whose words are true of this holder."""
        unit, rival = self.unit(person), self.unit(holder)
        if seat in self.pins(rival):
            return {Edge.PIN}
        if self.priority(rival) < self.priority(unit):
            return {Edge.PRIORITY}
        trades, sources = list(self.trades(person, name, rival, seat)), self.sources(person, name)
        broken = {v.rule for v in self.checker.violations(self.moved((unit, None, name), (rival, seat, None)), [seat])}
        is_stuck, lottery = not trades, self.problem.prefer is Aim.LOTTERY
        is_needed = is_stuck and all(d and self.needs(d, unit) for d in sources)
        trades = list(self.trades(person, name, rival, seat, as_if_free=True)) if is_needed else trades
        gain = max((gain for gain, _, _ in trades), default=None)
        level, loses = self.priority(rival) == self.priority(unit), gain == -1
        held, theirs, earlier = len(self.seats(unit)), len(self.seats(rival)), self.ticket(rival) < self.ticket(unit)
        lists = [[len(own) for one in team if (own := self.people[one].choices)] for team in (rival, unit)]
        ranks = [max(self.people[one].rank(d) or 0 for one in team) for team, d in ((rival, seat), (unit, name))]
        online, stranded = self.algorithm.online, loses and not any(target for _, _, target in trades)
        facts = {
            Edge.QUOTA: is_stuck and broken & {Rule.MIN, Rule.MAX, Rule.MIN_SHARE, Rule.MAX_SHARE},
            Edge.SMALLER_TEAM: len(rival) < len(unit) and Rule.MAX_SIZE in broken,
            Edge.NEEDED: is_needed,
            Edge.NO_TRADE: is_stuck,
            Edge.NOWHERE: level and stranded,
            Edge.LARGER_TEAM: level and stranded and len(rival) > len(unit),
            Edge.FEWER_PLACES: level and (loses or online) and theirs - 1 < held,
            Edge.RANKED_HIGHER: level and (loses or online) and ranks[0] < ranks[1],
            Edge.FALLS_LOWER: level and loses and any(self.rank(rival, e) > self.rank(unit, d) for _, d, e in trades),
            Edge.LOSES_MORE: level and loses,
            Edge.TURN: level and loses and lottery,
            Edge.FEWER_CHOICES: level and online and min(lists[0], default=inf) < min(lists[1], default=inf),
            Edge.TICKET: level and earlier and ((gain == 0 and (lottery or not is_stuck)) or online),
            Edge.EQUAL: level and online and gain == 0,
            Edge.UNMOVED: held and not self.algorithm.moves_people,
        }
        found = {edge for edge, holds in facts.items() if holds}
        return found | {Edge.UNKNOWN} if online or not found else found

    def needs(self, name, unit):
        after = self.moved((unit, name, None))
        counts = self.problem.objective is Objective.DIVERSE or self.algorithm.online
        return self.checker.violations(after, [name]) if name in after else counts

    def accounts(self):
        """Each account, with its asker and committee and the seats that it has to cover."""
        index = Index(self.problem)
        seating = seating_of(index, self.allocation, moves=self.algorithm.moves_people)
        gaps, names = (
            gaps_of(seating, self.algorithm, published=(), pending=(), filled=True),
            list(index.committee_number),
        )
        for a, person in enumerate(index.candidates):
            for choice in gaps.wanted(a):
                name, why = names[choice[1]], gaps.why(a, choice)
                assert why.rivals or why.barrier not in (Barrier.FULL, Barrier.TEAM_SIZE) or name not in self.allocation
                if why.rivals:
                    among = index.ceilings[why.ceiling].committees if why.barrier is Barrier.CAP else [choice[1]]
                    seats = [(one, names[c]) for c in among for one in self.allocation.get(names[c], ())]
                    if why.miss:
                        group, inside = index.groups[why.miss.group], why.miss.rule is not Rule.MIN_SHARE
                        seats = [seat for seat in seats if (group in self.people[seat[0]].groups) == inside]
                    last = None if why.rivals.last is None else index.candidates[why.rivals.last].id
                    yield person.id, name, seats, why.rivals, last


def can_share_out(edges, truths):
    """Whether each holder can be given one of the edges that is true of them."""
    if not truths:
        return not +edges
    return any(edges[edge] and can_share_out(edges - Counter([edge]), truths[1:]) for edge in truths[0])


def check(round):
    for person, name, seats, account, last in round.accounts():
        truths = [round.true_of(person, name, *seat) for seat in seats]
        assert can_share_out(Counter(dict(account.edges)), truths), (person, name, account, seats, truths)
        if last and not round.algorithm.online:
            tied = [one for (one, _), truth in zip(seats, truths, strict=True) if Edge.TICKET in truth]
            assert round.ticket(round.unit(last)) == max(round.ticket(round.unit(one)) for one in tied)


@st.composite
def crowded(draw):
    """A round with few seats, any aim and perhaps priorities."""
    random, ties = draw(st.randoms(use_true_random=True)), draw(st.booleans())
    problem = draw(problems(max_candidates=12, max_committees=4, max_min_size=2, max_places=3, locks=False, ties=ties))
    committees = tuple(
        one._replace(max_size=one.min_size + random.randint(0, 3), quotas=one.quotas[: random.choice([0, 0, 1, 3])])
        for one in problem.committees
    )
    problem = with_priorities(problem, random) if random.random() < 0.25 else problem
    return replace(problem, committees=committees, prefer=random.choice(list(Aim)))


@settings(max_examples=300)
@given(crowded(), st.sampled_from(Algorithm), st.integers(0, 3), st.booleans())
def test_every_holder_is_given_a_cause_that_is_true_of_them_however_the_seats_were_given(
    problem, online, seed, as_best
):
    allocation = solve(problem, online if online.online else Algorithm.GREEDY, seed=seed).allocation
    check(Round(problem, allocation, Algorithm.BEST if as_best else online))


@settings(max_examples=60)
@given(crowded(), st.sampled_from([0, 30]))
def test_best_leaves_no_seat_without_a_true_cause_even_when_its_time_runs_out(problem, time_limit):
    """No trade gives up seats to form one more committee, so in `diverse` that takes the search."""
    round = Round(problem, solve(problem, time_limit=time_limit).allocation, Algorithm.BEST)

    check(round)
    if time_limit or problem.objective is Objective.PROPORTIONAL:
        assert all(Edge.UNKNOWN not in dict(account.edges) for *_, account, _ in round.accounts())


def test_a_team_has_one_position_in_the_draw():
    tickets = Tickets(5, "abcdEf", [frozenset("Ebz"), frozenset("cf")])

    assert len(tickets) == 4
    assert [tickets.position(one) for one in sorted("abcd", key=lambda one: ticket(5, one))] == [1, 2, 3, 4]
