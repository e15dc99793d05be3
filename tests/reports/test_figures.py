"""Every stored figure against one counted here, person by person, from the contract's definitions."""

import json
import re
from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings

from allocation.engine.generate import electives
from allocation.engine.model import Algorithm, Candidate, Committee, Group, Objective, Problem, Quota
from allocation.engine.solve import solve
from allocation.reports.blocks import Stats
from allocation.reports.sections import report_sections
from tests.engine.strategies import problems
from tests.reports.samples import LAW, found, prose, report_of, rows


def allowed(quota, count, size):
    within_counts = quota.min <= count and (quota.max is None or count <= quota.max)
    return within_counts and quota.min_share <= Fraction(count, size) <= quota.max_share


def too_few(quota, count, size):
    return count < quota.min or Fraction(count, size) < quota.min_share


def too_many(quota, count, size):
    return (quota.max is not None and count > quota.max) or Fraction(count, size) > quota.max_share


def members_of(problem, allocation, committee):
    return [person for person in problem.candidates if person.id in allocation.get(committee.id, ())]


def applicants_of(problem, committee):
    return [
        person
        for person in problem.candidates
        if (person.id, committee.id) in problem.pins
        or person.id in problem.locked.get(committee.id, ())
        or (person.rank(committee.id) and (person.id, committee.id) not in problem.bars)
    ]


def in_group(people, group):
    return sum(group in person.groups for person in people)


def groups_of(report):
    return [Group(group["attribute"], group["value"]) for group in report["groups"]]


def spelled_out(counts):
    return [rank for rank, count in enumerate(counts) for _ in range(count)]


def solved(problem, **options):
    result = solve(problem, Algorithm.AUGMENTING)
    return result.allocation, report_of(problem, result.allocation, bound=result.bound, **options)


rounds = given(problems(max_candidates=14, max_committees=4))


@rounds
def test_each_committee_has_its_size_demand_and_groups(problem):
    allocation, report = solved(problem)
    groups = groups_of(report)
    for committee, figures in zip(problem.committees, report["committees"], strict=True):
        members, applicants = members_of(problem, allocation, committee), applicants_of(problem, committee)
        assert (figures["id"], figures["min_size"], figures["max_size"]) == committee[:3]
        assert (figures["size"], figures["applicants"]) == (len(members), len(applicants))
        assert figures["first_choices"] == sum(person.rank(committee.id) == 1 for person in applicants)
        assert (figures["status"] in ("formed", "locked")) == bool(members)
        pinned = {pin.candidate for pin in problem.pins if pin.committee == committee.id}
        assert figures["unhonoured_pins"] == len(pinned - {person.id for person in members})
        stored = zip(figures["groups"], figures["group_applicants"], figures["group_members"], strict=True)
        assert {groups[g]: (applied, seated) for g, applied, seated in stored} == {
            group: (in_group(applicants, group), in_group(members, group))
            for group in groups
            if in_group(applicants, group)
        }
        quotas = [report["quotas"][q] for q in figures["quotas"]]
        assert committee.quotas == tuple(
            Quota(groups[q["group"]], q["min"], q["max"], Fraction(*q["min_share"]), Fraction(*q["max_share"]))
            for q in quotas
        )


@rounds
def test_outcomes_leave_out_those_who_made_no_choice(problem):
    allocation, report = solved(problem)

    def check(figures, people):
        chose = [person for person in people if person.choices != {}]
        places = [[person.rank(c) or 0 for c in allocation if person.id in allocation[c]] for person in chose]
        assert (figures["people"], figures["no_choice"]) == (len(people), len(people) - len(chose))
        assert figures["placed"] == sum(map(bool, places))
        assert spelled_out(figures["ranks"]) == sorted(rank for ranks in places for rank in ranks)
        best = [min([rank for rank in ranks if rank] or [0]) for ranks in places if ranks]
        assert spelled_out(figures["best_ranks"]) == sorted(best)

    check(report["everyone"], problem.candidates)
    for figures, group in zip(report["groups"], groups_of(report), strict=True):
        if group.value is None:
            check(figures, [p for p in problem.candidates if group.attribute not in dict(p.groups)])
        else:
            check(figures, [p for p in problem.candidates if group in p.groups])
    held = {group for person in problem.candidates for group in person.groups}
    assert {group.attribute for group in held - set(groups_of(report))} <= set(report["withheld_attributes"])


@rounds
def test_breaches_and_binding_quotas_are_counted_against_the_written_bounds(problem):
    allocation, report = solved(problem)
    expected = {}
    for committee, figures in zip(problem.committees, report["committees"], strict=True):
        members = members_of(problem, allocation, committee)
        size = len(members)
        valid = not members or committee.min_size <= size <= (committee.max_size or size)
        for quota in committee.quotas if members else ():
            count = in_group(members, quota.group)
            row = expected.setdefault(quota.group, {"committees": 0, "at_min": 0, "at_max": 0, "outside": 0})
            row["committees"] += 1
            left_out = in_group(applicants_of(problem, committee), quota.group) > count
            no_room = too_many(quota, count + 1, size) if count < size else quota.max == count
            if not allowed(quota, count, size):
                row["outside"] += 1
                valid = False
            elif no_room and left_out:
                row["at_max"] += 1
            elif count and too_few(quota, count - 1, size):
                row["at_min"] += 1
        assert (figures["breaches"] == 0) == valid
    assert {groups_of(report)[row.pop("group")]: row for row in report["pressure"]} == expected


@rounds
@settings(max_examples=40)
def test_totals_and_the_price_of_the_quotas(problem):
    free = solve(
        replace(problem, committees=tuple(c._replace(quotas=()) for c in problem.committees)), Algorithm.GREEDY
    )
    allocation, report = solved(problem, without_quotas=free)
    for totals, placed in ((report["totals"], allocation), (report["without_quotas"], free.allocation)):
        ranks = [p.rank(c.id) or 0 for c in problem.committees for p in members_of(problem, placed, c)]
        assert (totals["formed"], totals["placed"], totals["rank_sum"]) == (len(placed), len(ranks), sum(ranks))
        assert spelled_out(totals["ranks"]) == sorted(ranks)
    teams = [(committee, members_of(problem, free.allocation, committee)) for committee in problem.committees]
    assert report["without_quotas"]["breaking"] == sum(
        any(not allowed(quota, in_group(members, quota.group), len(members)) for quota in committee.quotas)
        for committee, members in teams
        if members
    )
    assert json.loads(json.dumps(report)) == report


@pytest.mark.parametrize("seed", range(3))
def test_the_rates_and_ranks_that_the_page_shows(seed):
    problem = electives(300, 8, 4, seed=seed)
    allocation, report = solved(problem)
    sections = report_sections(report)
    rank = {p.id: p.rank(c) for p in problem.candidates for c in allocation if p.id in allocation[c]}
    chose = [person for person in problem.candidates if person.choices]

    stats = {stat.label: getattr(stat.value, "text", stat.value) for stat in found(Stats, sections)[0].stats}
    assert (stats["Courses formed"], stats["Students placed"]) == (len(allocation), len(rank))
    assert (stats["Got a first choice"], stats["Not placed"]) == (Counter(rank.values())[1], len(chose) - len(rank))

    rates = defaultdict(list)
    for row in rows(sections, "outcomes"):
        attribute, value = next(iter(row.items()))
        people = [person for person in chose if (attribute, value.removesuffix(" *")) in person.groups]
        ranks = [rank[person.id] for person in people if person.id in rank]
        assert (row["Chose"], row["Placed"], value.endswith("*")) == (len(people), len(ranks), len(people) < 10)
        assert (row["1st choice"], row["2nd choice"]) == (ranks.count(1), ranks.count(2))
        assert float(row["Rate"].strip("<>%")) == pytest.approx(100 * len(ranks) / len(people), abs=1)
        assert float(row["Mean rank"]) == pytest.approx(sum(ranks) / len(ranks), abs=0.0051)
        rates[attribute] += [Fraction(len(ranks), len(people))] * (len(people) >= 10)
    ratios = re.findall(r"lowest over the highest is (\d\.\d\d)", prose(sections, "outcomes"))
    assert [Fraction(ratio) * 100 for ratio in ratios] == [100 * min(each) // max(each) for each in rates.values()]
    assert ratios


def test_a_column_that_could_name_people_is_withheld():
    candidates = tuple(Candidate(f"id{n}", (LAW, Group("login", f"user{n}")), {"A": 1}) for n in range(6))
    report = report_of(Problem(Objective.DIVERSE, candidates, (Committee("A"),)), {"A": frozenset({"id0"})})
    assert report["withheld_attributes"] == ["login"]
    assert "user0" not in json.dumps(report)
    assert "id0" not in json.dumps(report)


def test_a_committee_that_has_not_arrived_is_not_called_unformed():
    problem = Problem(Objective.DIVERSE, (Candidate("a"),), (Committee("A"), Committee("B")))
    assert [row["status"] for row in report_of(problem, {}, pending=["B"])["committees"]] == ["unformed", "pending"]
