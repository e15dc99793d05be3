import pytest

from tests.files.support import choices, inputs, read, refusal, roles, warnings


@pytest.mark.parametrize(
    "header",
    [
        "Student ID",
        "StudentID",
        "student_number",
        "Student No.",
        "Student #",
        "Roll No",
        "Username",
        "E-mail",
        "Email Address",
        "Matrikelnummer",
        "Name",
        "What is your student ID? (8 digits)",
        "voter_id",
    ],
)
def test_usual_headers_of_the_id(header):
    assert choices(f"gender,{header},choices\nF,x1,DRA\n") == {"x1": "DRA"}


def test_a_number_outranks_a_login_an_address_and_a_name():
    (person,) = inputs("Last name,First name,Email,Username,Student number\nRoy,Sam,s@example.edu,sroy,77\n").people
    assert person[:4] == ("77", "Sam Roy", "s@example.edu", ())


def test_a_column_called_student_is_the_id_if_it_holds_numbers_and_else_the_name():
    assert inputs("Student,Email\ns17,s@example.edu\n").people[0][:2] == ("s17", "")
    assert inputs("Student,Email\nSam Roy,s@example.edu\n").people[0][:2] == ("s@example.edu", "Sam Roy")


def test_name_parts_serve_as_the_id_if_nothing_else_does():
    assert choices("First name,Surname,choices\nSam,Roy,DRA\nSam,Ito,GEO\n") == {"Sam Roy": "DRA", "Sam Ito": "GEO"}


@pytest.mark.parametrize("header", ["Student ID,Student number", "a,Student number x"])
def test_an_unclear_id_is_a_question_whose_answers_are_the_columns(header):
    roster, second = f"{header},choices\n1,2,DRA\n", header.split(",")[1]
    assert refusal(roster).option == "id_column"
    (decision,) = read(roster).decisions
    assert (decision.value, [answer.value for answer in decision.answers]) == ("", header.split(","))
    assert choices(roster, id_column=second) == choices(roster, columns={"roster": {second: "id"}}) == {"2": "DRA"}


def test_a_file_without_a_header_does_not_lose_its_first_person():
    assert read("s1,DRA\ns2,GEO\n").inputs is None


def test_a_row_without_an_id_is_refused():
    assert refusal("id,choices\ns,DRA\n,GEO\n").line == 3


def test_two_different_rows_for_one_person_are_a_question():
    roster = "id,choices\ns,DRA\nt,LAT\n S ,GEO\n"
    error = refusal(roster)
    assert (error.option, error.line, "line 2" in error.message) == ("duplicates", 4, True)
    assert choices(roster, duplicates="first") == {"s": "DRA", "t": "LAT"}
    assert choices(roster, duplicates="last") == {"S": "GEO", "t": "LAT"}
    assert choices(roster, duplicates="merge", choice_order="ranked") == {"s": "DRA;GEO", "t": "LAT"}


def test_the_same_answer_twice_is_one_person():
    assert choices("Timestamp,Email,choices\n1/1/27,a@x.org,DRA\n2/1/27,A@x.org,Drama\n") == {"a@x.org": "DRA"}


def test_people_with_ids_of_their_own_may_share_an_address():
    roster = "id,email\n1,home@example.org\n2,home@example.org\n"
    assert len(inputs(roster).people) == 2
    assert "different people" in warnings(roster)


def test_values_have_one_spelling_whatever_the_row_order():
    rows = ["1,fine  art", "2,Fine Art; NA;na", "3,Fine Art"]
    for order in rows, rows[::-1]:
        people = inputs("\n".join(["id,major", *order])).people
        assert {group.value for person in people for group in person.groups} == {"Fine Art", "NA"}


def test_places():
    assert [p.places for p in inputs("id,Number of courses\n1,\n2,2.0\n3,0\n").people] == [1, 2, 0]
    assert refusal("id,places\n1,two\n").column == "places"


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Mobile number", "x"),
        ("primary_address1", "x"),
        ("Date of birth", "x"),
        ("Parent email", "x"),
        ("Comments", "x"),
        ("a", "+44 7700 900123"),
        ("a", "12 Example Road"),
        ("a", "2027-03-02 09:00"),
        ("a", "I have a job on most days and so need an evening slot"),
    ],
)
def test_private_columns_are_stored_only_on_request(header, value):
    roster = f"id,gender,{header},choices\ns,F,{value},DRA\n"
    assert inputs(roster).attributes == ("gender",)
    assert inputs(roster, quotas=f"attribute,value,max\n{header},*,1\n").attributes == ("gender", header)
    assert inputs(roster, columns={"roster": {header: "attribute"}}).attributes == ("gender", header)


@pytest.mark.parametrize("header", ["Could you share a desk? [Sample Person]", "PERSON, Sample", "20240017"])
def test_a_column_that_is_headed_by_someone_on_the_roster_is_stored_only_on_request(header):
    roster = f'id,name,year of study,"{header}",choices\n20240017,Sample Person,1,,DRA\n20240018,Other One,1,No,DRA\n'
    assert inputs(roster).attributes == ("year of study",)
    assert inputs(roster, columns={"roster": {header: "attribute"}}).attributes == ("year of study", header)
    joined = inputs(f'id,"{header}"\n20240018,No\n', None, existing=inputs(roster), mode="add")
    assert joined.attributes == ("year of study",)


def test_a_column_that_differs_for_everyone_is_no_group():
    roster = "id,locker,band\n" + "".join(f"{n},L{n},10000-20000\n" for n in range(60))
    assert roles(roster) == {"id": "id", "locker": "ignore", "band": "attribute"}


@pytest.mark.parametrize(
    ("row", "column"),
    [(f"{'x' * 201},n,m", "id"), (f"s,{'x' * 501},m", "name"), (f"s,n,{'x' * 201}", "major"), ("s,n,#REF!", "major")],
)
def test_what_cannot_be_stored_is_refused(row, column):
    error = refusal(f"id,name,major\n{row}\n")
    assert (error.line, error.column) == (2, column)


def test_the_preview_shows_each_column():
    table = read("Student ID,2nd choice,1st choice,Phone\ns,DRA,GEO,1\n").tables["roster"]
    assert (table.rows, table.layout) == (1, "A column per rank")
    assert [(c.role, c.samples, c.note) for c in table.columns[1:3]] == [
        ("choices", ("DRA",), "Rank 2."),
        ("choices", ("GEO",), "Rank 1."),
    ]
    assert (table.columns[3].role, "attribute" in table.columns[3].roles) == ("ignore", True)


def test_somebody_elses_id_does_not_identify_the_person():
    assert choices("Advisor ID,Name,choices\nT1,A B,DRA\nT1,C D,GEO\n") == {"A B": "DRA", "C D": "GEO"}


def test_first_and_last_are_names_unless_they_hold_courses():
    (person,) = inputs("Matric,First,Last,Choice 1\nm1,Given,Family,DRA\n").people
    assert (person.id, person.name, person.groups) == ("m1", "Given Family", ())
    assert choices("id,First,Second,Last choice\ns,DRA,GEO,LAT\n") == {"s": "DRA;GEO;LAT"}
    assert roles("id,First,Last\ns,DRA,GEO\n")["First"] == "choices"


def test_headings_between_the_rows_take_no_seat():
    roster = "Student ID,Name,Gender\nYear 9,,\n1001,A,F\nYear 10,,\n1002,B,M\nPage 1 of 1,,\n"
    assert choices(roster) == {"1001": "*", "1002": "*"}
    assert warnings(roster).count("not a person") == 3


def test_a_person_with_only_a_name_is_no_heading():
    assert list(choices("Name,Gender,choices\nA,F,DRA\nB C,,\n")) == ["A", "B C"]


def test_the_sizes_above_a_grid_are_no_person():
    roster = "Name,Rank [Drama],Rank [Latin]\nCapacity,10,12\nMax,2,1\n"
    assert choices(roster) == {"Max": "LAT;DRA"}
