from fractions import Fraction

import pytest

from allocation.engine.model import Group
from allocation.files import limits
from allocation.files.inputs import CommitteeRow, Person, PinRow, QuotaRow
from allocation.queries import quota_supply
from allocation.services import editing, quotas
from allocation.services.errors import Refused
from allocation.store.loading import load, load_inputs
from tests.support.rounds import allocate, candidate, committee, csv_round, members

ROSTER = """
    id,name,email,major,choices
    a,Ann,ann@example.edu,Law,ART;BIO;CHEM
    b,Bo,,Law,ART=BIO;CHEM
    c,Cy,,Maths,BIO
    """
COMMITTEES = """
    id,name,min_size,max_size
    ART,Art history,2,2
    BIO,Biology,1,5
    CHEM,Chemistry,4,5
    """


@pytest.fixture
def round(admin):
    return csv_round(admin, ROSTER, COMMITTEES)


def quotas_of(round, code):
    (found,) = (one for one in load(round).problem.committees if one.id == code)
    return {quota.group.value: quota[1:] for quota in found.quotas}


def test_a_new_candidate_takes_the_rounds_spellings_and_counts_at_once(round, admin):
    person = Person(" d ", groups=(Group("MAJOR", " law"),), choices={"biology": 7, "art": 3})
    added = editing.add_candidate(round=round, actor=admin, person=person)
    assert editing.person_of(added) == Person("d", groups=(Group("major", "Law"),), choices={"ART": 1, "BIO": 2})
    assert (round.candidate_count, committee(round, "ART").supply) == (4, {"major": {"Law": 3}})


@pytest.mark.parametrize(
    ("person", "message"),
    [
        (Person("A"), "already on the roster"),
        (Person(" "), "id is blank"),
        (Person("d", choices={"Biolgy": 1}), 'Did you mean "Biology"'),
        (Person("d", choices={"BIO": 1, "Biology": 2}), "chosen twice"),
        (Person("d", groups=(Group("majr", "Law"),)), 'Did you mean "major"'),
        (Person("d", groups=(Group("major", "Law;Art"),)), "separates values"),
    ],
)
def test_a_bad_candidate_is_refused(round, admin, person, message):
    with pytest.raises(Refused, match=message):
        editing.add_candidate(round=round, actor=admin, person=person)
    assert round.candidates.count() == 3


def test_an_edit_keeps_the_seat_flags_what_it_breaks_and_logs_only_what_changed(round, admin):
    allocate(round, admin)
    ann = candidate(round, "a")
    editing.update_candidate(candidate=ann, actor=admin, person=editing.person_of(ann)._replace(choices={"CHEM": 1}))
    art, event = committee(round, "ART"), round.events.first()
    assert (members(round)["ART"], art.applicants, bool(art.flag)) == (["a", "b"], 1, True)
    assert (event.candidate, event.before, event.after) == ("a", {"choices": "ART;BIO;CHEM"}, {"choices": "CHEM"})


def test_saving_rows_unchanged_outdates_nothing(round, admin):
    ann, art, revision = candidate(round, "a"), committee(round, "ART"), round.inputs_revision
    editing.update_candidate(candidate=ann, actor=admin, person=editing.person_of(ann))
    editing.update_committee(committee=art, actor=admin, row=editing.row_of(art))
    round.refresh_from_db()
    assert round.inputs_revision == revision


def test_removing_a_candidate_frees_their_seat_and_their_group(round, admin):
    allocate(round, admin)
    editing.remove_candidate(candidate=candidate(round, "c"), actor=admin)
    assert members(round) == {"ART": ["a", "b"]}
    assert [group.value for group in round.groups.all()] == ["Law"]
    assert committee(round, "BIO").applicants == 2


def test_removing_a_committee_closes_the_gap_in_each_list_of_choices(round, admin):
    editing.remove_committee(committee=committee(round, "BIO"), actor=admin)
    assert [person.choices for person in load_inputs(round).people] == [{"ART": 1, "CHEM": 2}] * 2 + [{}]


def test_a_published_committee_cannot_be_removed(round, admin):
    allocate(round, admin)
    round.committees.filter(code="ART").update(published=True)
    before = load_inputs(round)
    with pytest.raises(Refused, match="Art history is published"):
        editing.remove_committee(committee=committee(round, "ART"), actor=admin)
    assert load_inputs(round) == before


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (CommitteeRow("art"), "already on the list"),
        (CommitteeRow("*"), "stands for all"),
        (CommitteeRow("NEW", min_size=3, max_size=2), "minimum size, 3, is above the maximum, 2"),
    ],
)
def test_a_bad_committee_is_refused(round, admin, row, message):
    with pytest.raises(Refused, match=message):
        editing.add_committee(round=round, actor=admin, row=row)


@pytest.mark.parametrize(("limit", "value"), [("CANDIDATES", 3), ("PAIRS", 9)])
def test_an_edit_past_a_limit_is_undone(round, admin, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(Refused, match=f"The limit is {value}"):
        editing.add_candidate(round=round, actor=admin, person=Person("d"))
    assert round.candidates.count() == 3


def test_a_pair_has_one_rule_and_nobody_has_more_pins_than_places(round, admin):
    editing.save_pin(round=round, actor=admin, row=PinRow("ANN@example.edu", "Art history", "bar"))
    assert committee(round, "ART").applicants == 1
    pin = editing.save_pin(round=round, actor=admin, row=PinRow("a", "ART", "pin"))
    assert load_inputs(round).pins == (PinRow("a", "ART", "pin"),)
    with pytest.raises(Refused, match=r"more pins \(2\) than places \(1\)"):
        editing.save_pin(round=round, actor=admin, row=PinRow("a", "BIO", "pin"))
    editing.remove_pin(pin=pin, actor=admin)
    assert load_inputs(round).pins == ()


def test_a_quota_flags_the_committees_that_break_it_until_it_is_removed(round, admin):
    allocate(round, admin)
    quota = quotas.save_quota(round=round, actor=admin, row=QuotaRow(None, "Major", "law", max=1))
    assert (quota.attribute, quota.value) == ("major", "Law")
    assert [one.code for one in round.committees.exclude(flag="")] == ["ART"]
    quotas.remove_quota(quota=quota, actor=admin)
    assert not round.committees.exclude(flag="").exists()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (QuotaRow("art", "major", "LAW", min=2), "already a quota"),
        (QuotaRow(None, "major", None, min_share=Fraction(1, 2), max_share=Fraction(1, 3)), "50%, is above the max"),
        (QuotaRow("PHYS", "major", None), "no course"),
        (QuotaRow(None, "year", None), "no attribute"),
    ],
)
def test_a_bad_quota_is_refused(round, admin, row, message):
    quotas.save_quota(round=round, actor=admin, row=QuotaRow("ART", "major", "Law", min=1))
    with pytest.raises(Refused, match=message):
        quotas.save_quota(round=round, actor=admin, row=row)


@pytest.mark.parametrize("order", [1, -1])
def test_the_two_sets_combine_in_either_order(round, admin, order):
    steps = [
        lambda: quotas.require_every_group(round=round, actor=admin, attribute="major", count=2),
        lambda: quotas.mirror_roster(round=round, actor=admin, attribute="major", points=10),
    ]
    for step in steps[::order]:
        step()
    assert quotas_of(round, "BIO") == {
        "Law": (2, None, Fraction(57, 100), Fraction(76, 100)),
        "Maths": (2, None, Fraction(24, 100), Fraction(43, 100)),
    }
    quotas.clear_quotas(round=round, actor=admin, attribute="major")
    assert quotas_of(round, "BIO") == {}


def test_a_set_that_contradicts_a_maximum_changes_nothing(round, admin):
    row = QuotaRow(None, "major", "Law", max=1)
    quotas.save_quota(round=round, actor=admin, row=row)
    with pytest.raises(Refused, match="above the maximum"):
        quotas.require_every_group(round=round, actor=admin, attribute="major", count=2)
    assert load_inputs(round).quotas == (row,)


def test_the_warnings_follow_each_edit(round, admin):
    assert [(advice.committee, advice.kind) for advice in quota_supply.warnings_of(round)] == [("CHEM", "too_few")]
    quotas.require_every_group(round=round, actor=admin, attribute="major", count=1)
    assert [advice.committee for advice in quota_supply.warnings_of(round)] == ["ART", "CHEM"]


def test_minimums_that_one_person_can_meet_together_raise_no_warning(admin):
    round = csv_round(
        admin, "id,major\na,Law;Maths", "id,max_size\nART,1", "committee,attribute,value,min\n*,major,*,1"
    )
    assert quota_supply.warnings_of(round) == []
