import pytest

from tests.files.support import choices, inputs, read, refusal, warnings

GOOGLE = "Timestamp,Email Address,{}\n3/2/2027 9:00:00,s@example.edu,{}\n3/2/2027 9:01:00,t@example.edu,{}\n"
MICROSOFT = "Id,Start time,Completion time,Email,Name,{}\n1,3/2/27 9:00,3/2/27 9:01,{}\n2,3/2/27 9:02,3/2/27 9:03,{}\n"


@pytest.mark.parametrize(
    ("question", "s", "t", "expected"),
    [
        ("Courses [Drama],Courses [Latin]", "2nd choice,1st choice", "1st choice,", ["LAT;DRA", "DRA"]),
        ("Courses [1st choice],Courses [2nd choice]", "Latin,Drama", "Drama,", ["LAT;DRA", "DRA"]),
        ("Courses [First],Courses [Second]", '"Drama, Latin",Geology', ",Drama", ["DRA=LAT;GEO", "DRA"]),
        ("What would you take?", '"Drama, Power, Money and Ethics"', "Latin", ["DRA=PPE", "LAT"]),
        ("Choices", '"Drama, Latin"', '"Geology, Latin"', ["DRA=LAT", "GEO=LAT"]),
        ("Your preferences", "Drama;Latin", "Latin", ["DRA=LAT", "LAT"]),
        ("Choose at least two courses", '"Drama, Latin"', "Latin", ["DRA=LAT", "LAT"]),
        ("Which courses would you like to be assigned to?", '"Drama, Latin"', "Latin", ["DRA=LAT", "LAT"]),
        ("List courses in order", '"Latin, Drama"', '"Drama, Latin"', ["LAT;DRA", "DRA;LAT"]),
        ("Taken before? [DRA],Taken before? [LAT],Rank [DRA],Rank [LAT]", "Yes,No,2,1", "No,No,1,", ["LAT;DRA", "DRA"]),
    ],
)
def test_google_forms(question, s, t, expected):
    assert choices(GOOGLE.format(question, s, t)) == dict(
        zip(["s@example.edu", "t@example.edu"], expected, strict=True)
    )


def test_typed_lists_in_a_google_form_are_a_question():
    roster = GOOGLE.format("Courses", '"Latin, Drama"', '"Drama, Latin"')
    assert refusal(roster).option == "choice_order"
    assert choices(roster, choice_order="ranked")["s@example.edu"] == "LAT;DRA"


def test_ticked_attributes_in_a_google_form_are_several_values():
    roster = GOOGLE.format("Skills,Course", '"Law, Maths",DRA', "Law,DRA")
    person = inputs(roster, quotas="attribute,value,min\nskills,maths,1\n").people[0]
    assert [group.value for group in person.groups] == ["Law", "Maths"]


@pytest.mark.parametrize(
    ("question", "s", "t", "expected"),
    [
        ("Put the courses in order", "Latin;Drama;", "Latin;Drama;", ["LAT;DRA", "LAT;DRA"]),
        ("Courses", "Latin;Drama;", "Drama;Latin;", ["LAT;DRA", "DRA;LAT"]),
        ("Which would you take?", "Latin;Drama;", "Drama;Latin;Geology;", ["LAT=DRA", "DRA=LAT=GEO"]),
        ("Drama,Latin", "Second choice,First choice", "First choice,", ["LAT;DRA", "DRA"]),
    ],
)
def test_microsoft_forms(question, s, t, expected):
    roster = MICROSOFT.format(question, f"anonymous,,{s}", f"anonymous,,{t}")
    assert choices(roster) == dict(zip("12", expected, strict=True))
    assert inputs(roster).attributes == ()


def test_a_number_that_the_form_asks_for_outranks_the_responses_own():
    roster = MICROSOFT.format("What is your student number?,Course", "anonymous,,s7,DRA", "anonymous,,s8,GEO")
    assert choices(roster) == {"s7": "DRA", "s8": "GEO"}


def test_one_address_under_two_response_numbers_is_a_question():
    roster = MICROSOFT.format("Course", "s@example.edu,Sam,DRA", "S@example.edu,Sam,GEO")
    error = refusal(roster)
    assert (error.option, error.line, "line 2" in error.message) == ("repeated_email", 3, True)
    assert choices(roster, repeated_email="first") == {"1": "DRA"}
    assert choices(roster, repeated_email="last") == {"2": "GEO"}
    assert choices(roster, repeated_email="all") == {"1": "DRA", "2": "GEO"}


QUALTRICS = [
    "StartDate,Status,IPAddress,Finished,ResponseId,RecipientEmail,Q1,Q2_1,Q2_2,Q2_DO",
    "Start Date,Response Type,IP Address,Finished,Response ID,Recipient Email,Your year,"
    "Rank - best first - Drama,Rank - best first - Latin,Rank - Display Order",
    ",".join(['"{""ImportId"":""x""}"'] * 10),
    "2027-03-02 09:00:00,Survey Preview,,True,R_0,,1,1,2,Drama|Latin",
    "2027-03-02 09:01:00,IP Address,192.0.2.1,True,R_1,{email},2,2,1,Drama|Latin",
]


@pytest.mark.parametrize("rows", [(0, 1, 2, 3, 4), (0, 1, 3, 4), (1, 2, 3, 4)])
@pytest.mark.parametrize(("email", "id"), [("s@example.edu", "s@example.edu"), ("", "R_1")])
def test_qualtrics(rows, email, id):
    roster = "\n".join(QUALTRICS[row] for row in rows).replace("{email}", email)
    assert choices(roster) == {id: "LAT;DRA"}
    assert inputs(roster).attributes == ("Your year",)
    assert "preview" in warnings(roster)


def test_a_quota_may_use_a_qualtrics_code():
    assert inputs("\n".join(QUALTRICS), quotas="attribute,value,max\nq1,*,1\n").attributes == ("Q1",)


def test_qualtrics_boxes_in_a_column_each():
    roster = "ResponseId,Q1_1,Q1_2,Q1_3\nResponse ID,Tick - Drama,Tick - Latin,Tick - Geology\nR_1,Drama,,Geology\n"
    assert choices(roster) == {"R_1": "DRA=GEO"}


@pytest.mark.parametrize(("text", "allocation"), [(" - Text", " - Allocation"), ("- Texte", "- Attribution")])
def test_moodle_never_places_anyone_where_they_gave_zero(text, allocation):
    courses = ",".join(f"{name},{name}{text},{name}{allocation}" for name in ("Drama", "Latin", "Geology"))
    roster = (
        f"ID,Username,First name,Last name,Groups,{courses}\n,,,,,A,A,A,,,,,,\n"
        "5,sam,Sam,Roy,A,3,Maybe,No,5,Yes,No,0,No,Yes\n6,kai,Kai,Ito,A,,Unrated,No,,Unrated,No,,Unrated,No\n"
    )
    assert choices(roster) == {"5": "LAT;DRA", "6": ""}
    assert (inputs(roster).people[0].name, inputs(roster).attributes) == ("Sam Roy", ("Groups",))


def test_a_canonical_roster_is_not_taken_for_moodle():
    assert choices("id,Origin,Origin - Text,choices\ns,1,Abroad,DRA\n") == {"s": "DRA"}


def test_canvas_gradebook_gives_people_and_no_marks():
    reading = read(
        "Student,ID,SIS User ID,SIS Login ID,Section,Latin (881),Course project (882),Current Score,Final Grade\n"
        ",,,,,Manual Posting,,,\n    Points Possible,,,,,10,20,(read only),(read only)\n"
        '"Roy, Sam",501,u1,sroy,Geology,9,18,90,A\n"Student, Test",999,,a1b2,Geology,,,,\n'
    )
    assert reading.inputs.people == (("501", "Roy, Sam", "sroy", (("Section", "Geology"),), None, 1, "sroy"),)
    assert reading.tables["roster"].layout.startswith("Canvas")
