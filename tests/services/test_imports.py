from dataclasses import replace
from datetime import timedelta
from fractions import Fraction

import pytest
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from allocation.engine.model import Group
from allocation.files.findings import Source
from allocation.files.inputs import CommitteeRow, Inputs, Person, PinRow, QuotaRow
from allocation.files.options import ReadOptions
from allocation.models import Import, Upload
from allocation.queries import input_files
from allocation.queries.import_losses import Seats
from allocation.services import editing, imports
from allocation.services.errors import Refused
from allocation.services.jobs import cancel_job
from allocation.store.loading import load_inputs
from allocation.store.locking import locked
from allocation.store.storing import save_inputs
from tests.files.support import xlsx
from tests.support.rounds import allocate, candidate, committee, csv_round, drain, members, round_of

ROSTER = "id,name,major,choices\na,Ann,Law,ART\nb,Bo,Law,ART;BIO\nc,Cy,Maths,BIO\n"
COMMITTEES = "id,name,min_size,max_size\nART,Art,2,2\nBIO,Biology,1,5\n"


def sources(**texts):
    return {table: Source(f"{table}.csv", text.encode()) for table, text in texts.items()}


def previewed(round, admin, **texts):
    return drain(imports.start_import(round=round, actor=admin, sources=sources(**texts)), round)


def imported(round, admin, **texts):
    return drain(imports.import_now(round=round, actor=admin, sources=sources(**texts)), round)


@pytest.fixture
def empty(admin):
    return round_of(admin, Inputs())


@pytest.fixture
def round(admin):
    return csv_round(admin, ROSTER, COMMITTEES, pins="id,committee,rule\nc,ART,bar")


def test_a_preview_saves_nothing_until_it_is_confirmed(empty, admin):
    batch = previewed(empty, admin, roster=ROSTER, committees=COMMITTEES)
    assert batch.preview["totals"] == {"roster": 3, "committees": 2, "quotas": 0, "pins": 0, "caps": 0}
    assert batch.preview["groups"] == [{"attribute": "major", "count": 2, "largest": [["Law", 2], ["Maths", 1]]}]
    assert load_inputs(empty) == Inputs()

    job = drain(imports.confirm_import(batch=batch, actor=admin), empty)
    assert job.result["changes"]["roster"] == {"added": 3, "changed": 0, "removed": 0}
    assert load_inputs(empty).people[1] == Person("b", "Bo", "", (Group("major", "Law"),), {"ART": 1, "BIO": 2})
    assert (empty.candidate_count, committee(empty, "ART").applicants) == (3, 2)
    assert not Import.objects.exists()
    assert not Upload.objects.exists()


def test_what_is_saved_is_the_preview_and_not_a_second_reading(empty, admin):
    batch = previewed(empty, admin, roster=ROSTER, committees=COMMITTEES)
    batch.uploads.update(data=b"id\nsomeone else\n")
    drain(imports.confirm_import(batch=batch, actor=admin))
    assert [person.code for person in empty.candidates.all()] == ["a", "b", "c"]


def test_a_column_that_is_not_chosen_is_not_stored(empty, admin):
    batch = previewed(empty, admin, roster=ROSTER, committees=COMMITTEES)
    imports.revise_import(batch=batch, actor=admin, options=ReadOptions().with_role("roster", "major", "ignore"))
    drain(imports.confirm_import(batch=drain(batch), actor=admin), empty)
    assert (empty.candidate_count, empty.attributes, empty.groups.count()) == (3, [], 0)


def test_uploading_again_lists_who_is_added_changed_and_removed(round, admin):
    batch = previewed(round, admin, roster="id,name,major,choices\nc,Cy,Maths,BIO\nb,Bo,Law,BIO\nd,Di,Law,ART\n")
    assert batch.preview["changes"]["roster"]["rows"] == [
        {"change": "removed", "row": "Ann (a)"},
        {"change": "changed", "row": "Bo (b)", "fields": [["choices", "ART;BIO", "BIO"]]},
        {"change": "added", "row": "Di (d)"},
    ]


def test_rows_that_remain_keep_their_seats_withdrawals_and_reasons(round, admin):
    allocate(round, admin)
    candidate(round, "c").pins.update(reason="Taught it last year.")
    editing.add_candidate(round=round, actor=admin, person=Person("w"))
    round.candidates.filter(code="w").update(withdrawn=True)

    imported(round, admin, roster="id,name,major,choices\nB,Bob,Law,ART\nc,Cy,Maths,BIO\nw,Wen,Law,ART\n")
    assert members(round) == {"ART": ["B"], "BIO": ["c"]}
    assert committee(round, "ART").flag
    assert not committee(round, "BIO").flag
    assert candidate(round, "w").withdrawn
    assert candidate(round, "c").pins.get().reason == "Taught it last year."
    assert list(round.events.first().transfers.values_list("candidate", "source", "target")) == [("a", "ART", "")]


def test_bad_data_saves_none_of_the_files(round, admin):
    before = load_inputs(round)
    job = imported(round, admin, committees=COMMITTEES + "CHEM,,1,9\n", quotas="attribute,value,min\nmajor,Law,few\n")
    (error,) = job.result["errors"]
    assert (job.status, error["file"], error["line"], error["column"]) == ("failed", "quotas.csv", 2, "min")
    assert load_inputs(round) == before
    assert not Upload.objects.exists()


def test_a_preview_with_errors_cannot_be_confirmed_until_the_file_is_replaced(empty, admin):
    batch = previewed(empty, admin, roster=ROSTER, committees="id\nART\n")
    with pytest.raises(Refused, match="have errors"):
        imports.confirm_import(batch=batch, actor=admin)
    imports.revise_import(batch=batch, actor=admin, sources=sources(committees=COMMITTEES))
    assert drain(imports.confirm_import(batch=drain(batch), actor=admin)).status == "succeeded"


def test_a_preview_of_a_round_that_has_changed_is_refused(round, admin):
    batch = previewed(round, admin, roster=ROSTER + "d,Di,Law,ART\n")
    editing.add_candidate(round=round, actor=admin, person=Person("late"))
    with pytest.raises(Refused, match="changed since this preview"):
        imports.confirm_import(batch=batch, actor=admin)


def test_a_change_between_confirming_and_saving_fails_the_job(round, admin):
    job = imports.confirm_import(batch=previewed(round, admin, roster=ROSTER + "d,Di,Law,ART\n"), actor=admin)
    editing.add_candidate(round=round, actor=admin, person=Person("late"))
    assert (drain(job).status, job.error) == ("failed", imports.OUTDATED)
    assert [person.code for person in round.candidates.all()] == ["a", "b", "c", "late"]


def test_only_the_preview_that_was_seen_can_be_confirmed(round, admin):
    batch = previewed(round, admin, roster=ROSTER)
    seen = batch.preview["job"]
    imports.revise_import(batch=batch, actor=admin)
    with pytest.raises(Refused, match="read again since"):
        imports.confirm_import(batch=drain(batch), actor=admin, preview=seen)


def test_confirming_through_an_older_object_saves_the_latest_preview(empty, admin):
    older = previewed(empty, admin, committees="id\nOLD\n")
    imports.revise_import(batch=Import.objects.get(), actor=admin, sources=sources(committees="id\nNEW\n"))
    drain()
    drain(imports.confirm_import(batch=older, actor=admin))
    assert empty.committees.get().code == "NEW"


def test_confirming_twice_queues_one_job_and_cancelling_it_saves_nothing(empty, admin):
    batch = previewed(empty, admin, roster=ROSTER, committees=COMMITTEES)
    job = imports.confirm_import(batch=batch, actor=admin)
    assert imports.confirm_import(batch=batch, actor=admin) == job
    cancel_job(job=job)
    assert drain(empty).candidate_count == 0


def test_an_import_that_would_remove_a_published_committee_changes_nothing(round, admin):
    allocate(round, admin)
    round.committees.filter(code="BIO").update(published=True)
    before = load_inputs(round)
    job = imported(round, admin, roster="id,choices\nc,ART\n", committees="id\nART\n")
    assert (job.status, load_inputs(round)) == ("failed", before)
    assert "Biology is published" in job.error
    assert not Upload.objects.exists()


@pytest.mark.parametrize("filename", ["inputs.xlsx", "roster.csv"])
def test_a_rounds_own_files_import_back_as_no_change(round, admin, filename):
    revision = round.inputs_revision
    files = {"roster": Source(filename, input_files.input_file(round, filename).data)}
    job = drain(imports.import_now(round=round, actor=admin, sources=files), round)
    assert (job.status, round.inputs_revision) == ("succeeded", revision)


def test_the_same_roster_in_another_order_outdates_nothing(round, admin):
    revision = round.inputs_revision
    header, *rows = ROSTER.splitlines()
    imported(round, admin, roster="\n".join([header, *reversed(rows)]))
    assert round.inputs_revision == revision


def test_files_are_deleted_when_discarded_or_stale(round, admin):
    discarded, stale, fresh = (previewed(round, admin, roster=ROSTER) for _ in range(3))
    imports.discard_import(batch=discarded)
    Import.objects.filter(pk=stale.pk).update(created_at=timezone.now() - imports.KEPT_FOR - timedelta(minutes=1))
    imports.discard_stale_imports()
    assert [upload.batch for upload in Upload.objects.all()] == [fresh]
    with pytest.raises(Refused, match="Upload them again"):
        imports.confirm_import(batch=stale, actor=admin)


@st.composite
def small_inputs(draw):
    """Rounds that draw on the same few ids, in either letter case, so that any two overlap."""

    def some(items):
        return draw(st.lists(st.sampled_from(items), unique=True)) if items else []

    def ids(letters):
        return [draw(st.sampled_from([letter, letter.upper()])) for letter in some(letters)]

    codes, bound = ids("xyz"), st.none() | st.integers(0, 1)
    groups = [Group("major", value) for value in ids("lm")]
    people = [
        Person(
            code,
            name=draw(st.sampled_from(["", "Zoë"])),
            groups=tuple(some(groups)),
            choices=None if draw(st.booleans()) else {chosen: rank for rank, chosen in enumerate(some(codes), 1)},
            places=draw(st.integers(3, 4)),
        )
        for code in ids("abc")
    ]
    pairs = some([(person.id, code) for person in people for code in codes])
    return Inputs(
        attributes=("major",),
        people=tuple(people),
        committees=tuple(CommitteeRow(code, min_size=draw(bound)) for code in codes),
        quotas=tuple(QuotaRow(code, "major", None, draw(bound), None, Fraction(1, 3)) for code in some([None, *codes])),
        pins=tuple(PinRow(*pair, draw(st.sampled_from(["pin", "bar"]))) for pair in pairs),
    )


def unordered(inputs):
    people = sorted(person._replace(groups=tuple(sorted(person.groups))) for person in inputs.people)
    return replace(inputs, people=people, quotas=set(inputs.quotas), pins=set(inputs.pins))


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(small_inputs(), small_inputs())
def test_saving_any_inputs_over_any_others_leaves_exactly_the_new_ones(admin, first, second):
    with transaction.atomic():
        round = round_of(admin, first)
        with locked(round):
            save_inputs(round, second)
        assert unordered(load_inputs(round)) == unordered(second)
        transaction.set_rollback(True)


def test_an_import_that_breaks_a_formed_committee_says_so(round, admin):
    allocate(round, admin)
    [warning] = imported(round, admin, pins="id,committee,rule\na,ART,bar").result["warnings"]
    assert warning["message"].startswith("Art needs a repair.")


def test_adding_keeps_seats_withdrawals_and_publication(round, admin):
    allocate(round, admin)
    round.committees.filter(code="ART").update(published=True)
    editing.add_candidate(round=round, actor=admin, person=Person("w", choices={}))
    round.candidates.filter(code="w").update(withdrawn=True)
    before = members(round)
    files = sources(roster="id,gender\nA,F\nW,M\nlate,F\n", committees="id,max_size\nbio,9\n")
    job = drain(imports.import_now(round=round, actor=admin, sources=files, mode="add"), round)
    assert job.result["changes"]["roster"] == {"added": 1, "changed": 2, "removed": 0}
    assert (members(round), candidate(round, "w").withdrawn, committee(round, "ART").published) == (before, True, True)
    after = load_inputs(round)
    assert after.people[0] == Person("a", "Ann", "", (Group("major", "Law"), Group("gender", "F")), {"ART": 1})
    assert (after.committees[1], after.pins) == (("BIO", "Biology", 1, 9, ()), (PinRow("c", "ART", "bar"),))


def test_a_replacement_warns_of_what_it_removed(round, admin):
    allocate(round, admin)
    round.committees.filter(code="ART").update(published=True)
    job = imported(round, admin, roster="id,choices\nlate,ART\n", pins="id,committee,rule\n")
    message = job.result["warnings"][0]["message"]
    assert "3 students, with 3 seats (2 of them published). An import with mode=add keeps" in message


@pytest.mark.parametrize("stored_by_an_earlier_release", [False, True])
def test_seats_given_after_the_preview_count_at_confirmation(round, admin, stored_by_an_earlier_release):
    batch = previewed(round, admin, roster="id,choices\nc,BIO\n")
    if stored_by_an_earlier_release:
        Import.objects.update(removed=None)
    allocate(round, admin)
    with pytest.raises(Refused, match=r"remove 2 seats \(none of them published\)"):
        imports.confirm_import(batch=batch, actor=admin, seats=Seats(1))
    assert drain(imports.confirm_import(batch=batch, actor=admin, seats=Seats(2))).status == "succeeded"


def test_seats_published_between_confirming_and_saving_fail_the_job(round, admin):
    allocate(round, admin)
    batch = previewed(round, admin, roster="id,choices\nc,BIO\n")
    job = imports.confirm_import(batch=batch, actor=admin, seats=Seats(2))
    round.committees.update(published=True)
    assert (drain(job).status, members(round)["ART"]) == ("failed", ["a", "b"])
    assert "2 of them published" in job.error


def test_an_unknown_mode_and_options_that_cannot_be_stored_are_refused(round, admin):
    for wrong in {"mode": "append"}, {"options": ReadOptions({"encoding": "a\0"})}:
        with pytest.raises(Refused, match=r"mode must be add or replace|NUL"):
            imports.import_now(round=round, actor=admin, sources=sources(roster=ROSTER), **wrong)


@pytest.mark.parametrize("odd", ["\0", "\ud800"], ids=["NUL", "surrogate"])
@pytest.mark.parametrize("start", [imports.start_import, imports.import_now])
def test_text_that_a_database_refuses_never_reaches_it(round, admin, start, odd):
    """In a file's name, a sheet's title, a header, a cell and an error about one."""
    text = f"id,ma{odd}jor,choices\nc{odd},L{odd}aw,BIO\nd,Law,X{odd}Y\n"
    escaped = text.replace(odd, f"_x{ord(odd):04X}_")
    workbook = xlsx(**{f"a_x{ord(odd):04X}_": [line.split(",") for line in escaped.splitlines()]})
    for data in text.encode(errors="surrogatepass"), text.encode("utf-16", "surrogatepass"), workbook:
        started = drain(start(round=round, actor=admin, sources={"roster": Source(f"a{odd}.csv", data)}))
        found = started.preview if isinstance(started, Import) else started.result
        assert found["errors"][-1]["file"] == "a.csv"
