import pytest

from allocation.files.inputs import CapRow
from allocation.files.offers import Offer, offers_for
from allocation.files.options import TABLES
from allocation.files.write.canonical import format_choices, inputs_csv
from allocation.run_settings import RunSettings
from tests.files.support import choices, inputs, read, refusal, warnings, xlsx

SECTIONS = "Code,Title,Section,Capacity\nBIO,Biology,A,2\nBIO,Biology,B,3\nART,Art,A,4\n"
ONE_EACH = CapRow("course", None, max_each=1)
ACTIVITIES = "Activity,Capacity\nArt,2\nBand,3\nChess,4\n"
BY_PERIOD = "Activity,Period,Capacity\nArt,1,2\nArt,2,5\nBand,1,3\nChess,2,4\n"
FORM = "id,{}\np,Art,Band,Chess,Art\n"
HEADERS = "Period 1 first choice,Period 1 second choice,Period 2 first choice,Period 2 second choice"


def ranked(round):
    """The first person's choices, as the course and the period of each."""
    rows = {row.id: row for row in round.committees}
    period = next(cap.attribute for cap in round.caps if cap.attribute != "course")
    order = list(dict.fromkeys(value for row in round.committees for value in row.values(period)))
    return {
        (id.split("-")[0], order.index(*rows[id].values(period)) + 1): n for id, n in round.people[0].choices.items()
    }


DAY = {("Art", 1): 1, ("Band", 1): 2, ("Chess", 2): 1, ("Art", 2): 2}


def test_a_course_that_is_listed_twice_has_sections_and_loses_no_seat():
    round = inputs("id,choices\np,BIO;ART\n", SECTIONS)
    assert [row[:4] for row in round.committees] == [
        ("BIO-A", "Biology (Section A)", None, 2),
        ("BIO-B", "Biology (Section B)", None, 3),
        ("ART", "Art", None, 4),
    ]
    assert (format_choices(round.people[0].choices), round.caps) == ("BIO-A=BIO-B;ART", (ONE_EACH,))


@pytest.mark.parametrize(
    "roster",
    [
        'id,choices\np,"Biology, Art"\n',
        "id,1st choice,2nd choice\np,BIO: Biology,ART\n",
        "id,Rank [Art],Rank [Biology]\np,2,1\n",
        "student,course,rank\np,ART,2\np,bio,1\n",
    ],
)
def test_a_choice_of_the_course_ties_its_sections_in_every_layout_even_in_a_later_upload(roster):
    assert choices(roster, SECTIONS) == {"p": "BIO-A=BIO-B;ART"}
    assert choices(roster, None, existing=inputs(None, SECTIONS)) == {"p": "BIO-A=BIO-B;ART"}


@pytest.mark.parametrize(
    "courses",
    [
        "Course,Section,Capacity\nBIO,1,2\nBIO,2,2\n",
        "Section,Course,Capacity\n1,BIO,2\n2,BIO,2\n1,ART,2\n",
        "Course code,Section number,Day\nBIO,1,Mon\nBIO,1,Wed\nBIO,2,Tue\n",
        "id,max_size\nBIO-1,2\nBIO-2,2\n",
        "id,name,period\nBIO-1,Bio,am\nBIO-2,Bio,pm\n",
        "CRN,Title,Course\nBIO-1,Life,BIO\nBIO-2,Life,BIO\n",
    ],
)
def test_sections_are_listed_in_many_ways(courses):
    round = inputs("id,choices\np,BIO\n", courses)
    assert (round.people[0].choices, [cap[1:] for cap in round.caps]) == ({"BIO-1": 1, "BIO-2": 1}, [ONE_EACH[1:]])


def test_a_section_may_be_chosen_by_itself():
    assert choices("id,choices\np,BIO-B;BIO\n", SECTIONS) == {"p": "BIO-B;BIO-A"}


def test_rows_that_differ_in_something_else_are_one_course_unless_said_otherwise():
    courses = "id,max_size,Teacher\nBIO,2,Lee\nBIO,2,Ray\n"
    (course,) = inputs(None, courses).committees
    assert (course.values("Teacher"), "no seats" in warnings(None, courses)) == (["Lee", "Ray"], True)
    assert [row.id for row in inputs(None, courses, repeated_course="sections").committees] == ["BIO-1", "BIO-2"]


def test_a_section_can_be_added_later():
    after = inputs(None, "Code,Title,Section,Capacity\nBIO,Biology,C,5\n", existing=inputs(None, SECTIONS), mode="add")
    assert [row.id for row in after.committees if row.values("course")] == ["BIO-A", "BIO-B", "BIO-C"]


def test_a_quota_or_a_bar_holds_for_every_section_but_a_pin_must_name_one():
    files = "id,year,choices\np,1,ART\n", SECTIONS, "committee,attribute,value,max\nBIO,year,*,1\n"
    round = inputs(*files, "id,committee,rule\np,Biology,bar\n")
    assert [row.committee for row in (*round.quotas, *round.pins)] == ["BIO-A", "BIO-B"] * 2
    assert "Use the id of one" in refusal(*files, "id,committee,rule\np,BIO,pin\n").message


def test_a_cap_of_the_user_outranks_the_one_for_sections():
    caps = inputs("id,choices\np,BIO\n", SECTIONS, caps="attribute,value,max_each\ncourse,*,2\n").caps
    assert caps == (ONE_EACH._replace(max_each=2),)


@pytest.mark.parametrize(
    "activities", [ACTIVITIES, BY_PERIOD, "Activity,Period 1,Period 2\nArt,2,5\nBand,3,\nChess,,4\n"]
)
@pytest.mark.parametrize(
    "roster",
    [
        FORM.format(HEADERS),
        FORM.format("Session 1 - Choice 1,Session 1 - Choice 2,Session 2 - Choice 1,Session 2 - Choice 2"),
        FORM.format("P1 1st choice,P1 2nd choice,P2 1st choice,P2 2nd choice"),
        FORM.format("Period 1 [1st choice],Period 1 [2nd choice],Period 2 [1st choice],Period 2 [2nd choice]"),
        FORM.format("Morning first choice,Morning second choice,Afternoon first choice,Afternoon second choice"),
        FORM.format("Choice 1 AM,Choice 2 AM,Choice 1 PM,Choice 2 PM"),
        "id,Rank the activities for period 1,Rank the activities for period 2\np,Art;Band;,Chess;Art;\n",
        "id,Period 1 [Art],Period 1 [Band],Period 2 [Art],Period 2 [Chess]\np,1st,2nd,2nd,1st\n",
        "student,period,activity,rank\np,1,Art,1\np,1,Band,2\np,2,Chess,1\np,2,Art,2\n",
        "id,period,1st choice,2nd choice\np,1,Art,Band\np,2,Chess,Art\n",
    ],
)
def test_a_ranking_for_each_period_gives_one_place_in_each(roster, activities):
    round = inputs(roster, activities)
    assert (ranked(round), round.people[0].places) == (DAY, 2)
    assert [cap[1:] for cap in round.caps] == [ONE_EACH[1:]] * 2
    assert inputs(*(inputs_csv(round, table) for table in TABLES)) == round
    assert inputs(roster, None, existing=round) == round


def test_periods_may_head_their_columns_in_a_row_of_their_own():
    rows = [["", "Period 1", "", "Period 2", ""], ["Student ID", *["1st choice", "2nd choice"] * 2]]
    assert ranked(inputs(xlsx(Form=[*rows, ["p", "Art", "Band", "Chess", "Art"]]), BY_PERIOD)) == DAY


def test_an_activity_that_is_listed_for_several_periods_runs_in_each():
    round = inputs(FORM.format(HEADERS), 'Activity,Periods,Capacity\nArt,"1, 2",2\nBand,1,3\nChess,2,4\n')
    assert (ranked(round), [row.max_size for row in round.committees]) == (DAY, [2, 2, 3, 4])


def test_a_choice_of_what_does_not_run_then_is_asked_about():
    roster = f"id,{HEADERS}\np,Chess,Band,Art,\n"
    error = refusal(roster, BY_PERIOD)
    assert (error.line, error.option, '"Chess" does not run in "Period 1"' in error.message) == (
        2,
        "unknown_choices",
        True,
    )
    assert choices(roster, BY_PERIOD, unknown_choices="drop") == {"p": "Band=Art-2"}


def test_periods_that_the_two_files_name_differently_are_never_guessed():
    assert (
        "Name them alike"
        in refusal(FORM.format(HEADERS), BY_PERIOD.replace(",1,", ",red,").replace(",2,", ",blue,")).message
    )


def test_one_ranking_is_for_one_place_unless_it_is_said_to_be_for_the_day():
    roster = "id,choices\np,Art;Chess\n"
    reading = read(roster, BY_PERIOD)
    assert (reading.inputs.people[0].places, "periods" in [issue.option for issue in reading.warnings]) == (1, True)
    round = inputs(roster, BY_PERIOD, periods="each")
    assert (round.people[0].places, [cap.attribute for cap in round.caps]) == (2, ["course", "Period"])
    assert refusal(roster, ACTIVITIES, periods="each").option == "periods"


def test_the_rankings_can_be_read_as_one_list():
    round = inputs(FORM.format(HEADERS), ACTIVITIES, periods="one")
    assert (round.people[0].places, round.caps, len(round.committees)) == (1, (), 3)


@pytest.mark.parametrize(
    "roster",
    [
        "id,P1,P2\np,Art,Band\n",
        "id,Monday,Tuesday,choices\np,Chess,Chess,Art;Band\n",
        "id,Free on Monday,Free on Tuesday,1st choice,2nd choice\np,yes,no,Art,Band\n",
        "id,Autumn first choice,Autumn second choice\np,Art,Band\n",
        "student,course,day,rank\np,Art,Mon,1\np,Band,Tue,2\nq,Art,Mon,2\nq,Band,Tue,1\n",
    ],
)
def test_other_headers_that_name_a_time_make_no_periods(roster):
    round = inputs(roster, ACTIVITIES)
    assert (round.people[0][4:6], round.caps) == (({"Art": 1, "Band": 2}, 1), ())


def test_a_late_answer_to_the_form_is_added_with_its_places():
    saved = inputs(FORM.format(HEADERS), BY_PERIOD)
    after = inputs(f"id,{HEADERS}\nq,Band,,Art,\n", None, existing=saved, mode="add")
    assert (after.people[1][4:6], after.committees) == (({"Band": 1, "Art-2": 1}, 2), saved.committees)


@pytest.mark.parametrize(
    "activities", [ACTIVITIES, BY_PERIOD, "Activity,Periods,Capacity\nArt,1;2,2\nBand,1,3\nChess,2,4\n"]
)
@pytest.mark.parametrize("mode", ["add", "replace"])
def test_the_same_files_uploaded_again_change_nothing(activities, mode):
    saved = inputs(FORM.format(HEADERS), activities)
    assert inputs(FORM.format(HEADERS), activities, existing=saved, mode=mode) == saved


def test_a_later_row_about_a_course_changes_each_of_its_sections():
    after = inputs(None, "id,max_size\nBIO,9\n", existing=inputs(None, SECTIONS), mode="add")
    assert [(row.id, row.max_size) for row in after.committees] == [("BIO-A", 9), ("BIO-B", 9), ("ART", 4)]


@pytest.mark.parametrize("cell", ["", "#REF!"])
def test_a_section_without_its_period_is_an_error(cell):
    assert refusal(None, BY_PERIOD.replace("Art,2", f"Art,{cell}")).line == 3


@pytest.mark.parametrize("one", ["1.0", "1E+00", "1.00e0"])
def test_periods_that_were_saved_as_decimals_are_the_same(one):
    assert inputs(None, BY_PERIOD.replace(",1,", f",{one},")) == inputs(None, BY_PERIOD)


WEEK = "id,Days,Time\nA,MWF,9:00\nB,TTh,9:00\nC,Wednesday,09:00\nD,TR,11:00\n"


def test_days_and_times_are_joined_and_only_the_two_together_are_offered_as_a_clash():
    round = inputs("id,places\np,2\n", WEEK)
    assert [row.values("day and time") for row in round.committees] == [
        ["Mon 9:00", "Wed 9:00", "Fri 9:00"],
        ["Tue 9:00", "Thu 9:00"],
        ["Wed 9:00"],
        ["Tue 11:00", "Thu 11:00"],
    ]
    assert offers_for(round, RunSettings()) == [Offer("max_each", "day and time", 1)]
    assert inputs("id\np\n", inputs_csv(round, "committees")).committees == round.committees


def test_a_later_change_of_time_changes_the_day_and_time():
    saved = inputs("id\np\n", WEEK, caps="attribute,value,max_each\nDay and time,*,1\n")
    after = inputs(None, "id,Time\nC,11:00\n", existing=saved, mode="add")
    assert after.committees[2].values("day and time") == ["Wed 11:00"]


TICKED = "Activity,Period 1,Period 2,Capacity\nArt,x,x,2\nBand,yes,no,3\nChess,,x,4\n"


def test_ticks_say_in_which_periods_an_activity_runs():
    assert ranked(inputs(FORM.format(HEADERS), TICKED)) == DAY
    assert "does not run" in refusal(f"id,{HEADERS}\np,Art,Chess,Chess,Art\n", TICKED).message


@pytest.mark.parametrize(
    ("band", "answer", "ids"),
    [
        ("1;2", "", ["Art-1", "Art-2", "Band-1", "Band-2", "Chess"]),
        ("1;2", "one", ["Art", "Band", "Chess"]),
        ("1", "", ["Art", "Band", "Chess"]),
        ("1", "sections", ["Art-1", "Art-2", "Band", "Chess"]),
    ],
)
def test_under_one_ranking_several_periods_are_sessions_if_most_activities_have_several(band, answer, ids):
    options = {"periods": "each"} | ({"repeated_course": answer} if answer else {})
    reading = read("id,choices\np,Art;Band;Chess\n", f"Activity,Periods\nArt,1;2\nBand,{band}\nChess,2\n", **options)
    (person,) = reading.inputs.people
    assert [row.id for row in reading.inputs.committees] == list(person.choices) == ids
    assert (person.places, "repeated_course" in [warning.option for warning in reading.warnings]) == (2, True)


def test_an_activity_that_nobody_chose_still_runs_in_each_period_that_it_is_listed_for():
    round = inputs(FORM.format(HEADERS), "Activity,Period\nArt,1;2\nBand,1\nChess,2\nYoga,1;2\n")
    assert [row.id for row in round.committees[-2:]] == ["Yoga-1", "Yoga-2"]


def test_numbers_under_periods_are_capacities_until_the_user_says_otherwise():
    listed = "id,Term 1,Term 2\nA,5,10\n"
    assert [warning.by_role for warning in read("id\np\n", listed).warnings if "capacity" in warning.message] == [True]
    told = {"committees": {"Term 1": "attribute", "Term 2": "attribute"}}
    assert [row.id for row in inputs("id\np\n", listed, columns=told).committees] == ["A"]
