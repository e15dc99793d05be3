"""One ranking, under the headers and answers of other offices and other languages."""

import pytest

from tests.files.support import choices, inputs, refusal, warnings

RANKED = {"s1": "LAT;DRA", "s2": "DRA;GEO"}


@pytest.mark.parametrize(
    ("id", "first", "second"),
    [
        ("Matr.-Nr.", "Erstwunsch", "Zweitwunsch"),
        ("Matrikelnummer", "1. Priorität", "2. Priorität"),
        ("N° étudiant", "Vœu 1", "Vœu 2"),
        ("Numéro étudiant", "Premier choix", "Deuxième choix"),
        ("Matrícula", "1ª opción", "2ª opción"),
        ("Matricola", "Prima scelta", "Seconda scelta"),
        ("Studentnummer", "Eerste keuze", "Tweede keuze"),
        ("EMPLID", "Course Request 1", "Course Request 2"),
        ("Reg. No.", "Choice I", "Choice II"),
        ("UPN", "Primary choice", "Secondary choice"),
    ],
)
def test_the_header_gives_the_rank_and_not_the_order_of_columns(id, first, second):
    assert choices(f"{id},{second},{first}\ns1,Drama,Latin\ns2,Geology,Drama\n") == RANKED


@pytest.mark.parametrize(
    "roster",
    [
        "id,C1,C2\ns1,LAT,DRA\ns2,DRA,GEO\n",
        "id,choices\ns1,LAT DRA\ns2,DRA GEO\n",
        "id,Choices,\n,1st,2nd\ns1,LAT,DRA\ns2,DRA,GEO\n",
        "id,Rank the courses,,\n,Drama,Latin,Geology\ns1,2,1,\ns2,1,,2\n",
        "id,Choice 1,Choice 2,Choice 3\ns1,LAT,DRA,No preference\ns2,DRA,GEO,\n",
        "id,First choice,Second choice,Why is it your first choice?\ns1,LAT,DRA,Latin\ns2,DRA,GEO,Fun\n",
        "id,Choice 1,Choice 2\ns1,LAT,DRA\ns2,DRA,GEO\n\nPrinted on 2 March\n",
        "id,Q [DRA],Q [LAT],Q [GEO]\ns1,Like it,Love it,\ns2,Love it,,Like it\n",
        "id,Q [DRA],Q [LAT],Q [GEO]\ns1,Zweitwunsch,Erstwunsch,\ns2,Erstwunsch,,Zweitwunsch\n",
        "Student,Subject,Ranking\ns1,DRA,2\ns1,LAT,1\ns2,DRA,1\ns2,GEO,2\n",
        "Étudiant,Cours,Rang\ns1,DRA,2\ns1,LAT,1\ns2,DRA,1\ns2,GEO,2\n",
        "id,Course name,Course code,Teacher,Rank\ns1,Drama,DRA,A,2\ns1,Latin,LAT,B,1\n"
        "s2,Drama,DRA,A,1\ns2,Geology,GEO,C,2\n",
    ],
)
def test_other_layouts(roster):
    assert choices(roster) == RANKED


@pytest.mark.parametrize(
    "header",
    [
        "Classez les cours [{}]",
        "Rank the courses [required] [{}]",
        "Rank the courses that you have not taken [{}]",
        "Rank the courses of the current semester [{}]",
        "Pick - Ranks - Mine - {} - Rank",
    ],
)
def test_a_ranking_outranks_the_boxes_ticked_before_it(header):
    grid = ",".join(map(header.format, ("Drama", "Latin", "Geology")))
    assert choices(f'id,Your courses,{grid}\ns1,"Drama,Latin",2,1,\ns2,"Drama,Geology",1,,2\n') == RANKED


def test_a_ranking_from_least_to_most_is_a_question():
    grid = ",".join(f"Rank from least to most preferred [{course}]" for course in ("DRA", "LAT"))
    assert refusal(f"id,{grid}\ns,1,2\n").option == "best_number"


def test_a_ranking_beside_columns_of_choices_is_pointed_out():
    roster = "id,Class rank [Drama],Class rank [Latin],Choice 1,Choice 2\ns,1,2,GEO,DRA\n"
    assert choices(roster) == {"s": "GEO;DRA"}
    assert "Class rank [Drama]" in warnings(roster)


def test_a_score_of_zero_does_not_cost_someone_their_only_choice():
    assert choices("id,Score,Choice\ns,0,DRA\nt,88,LAT\n") == {"s": "DRA", "t": "LAT"}


def test_a_negative_rating_is_not_a_rank():
    assert refusal("id,Rank [DRA],Rank [LAT]\ns,1,-1\n").column == "Rank [LAT]"


def test_two_columns_of_courses_are_a_question_unless_they_agree():
    assert refusal("id,Course,Electives\ns,Latin,Drama;Geology\n").by_role
    assert choices("id,Course code,Course name\ns,LAT,Latin\n") == {"s": "LAT"}


def test_a_parents_address_is_not_the_id():
    assert choices("Timestamp,Parent email,Name,Choice\n2027-03-02 09:00,p@example.edu,Sam,DRA\n") == {"Sam": "DRA"}


@pytest.mark.parametrize(
    "headers", ["Term 1 elective,Term 2 elective", "Block 1,Block 2", "Autumn: 1st choice,Spring: 1st choice"]
)
def test_terms_are_not_ranks(headers):
    (person,) = inputs(f"id,{headers}\ns,DRA,LAT\n").people
    assert (person.choices, person.places) == ({"DRA": 1, "LAT": 1}, 2)


def test_the_strongest_word_cannot_be_ranked_against_a_number():
    assert "mix" in refusal("id,Drama,Latin\ns,1st,Extremely interested\n").message


def test_a_column_of_codes_is_a_better_id_than_the_name():
    roster = "Kennung,Name,choices\nk01,Sam,DRA\nk02,Sam,LAT\n"
    assert choices(roster) == {"k01": "DRA", "k02": "LAT"}
    assert "Kennung" in warnings(roster)


def test_a_google_form_is_known_by_its_shape_in_any_language():
    roster = 'Tidsstämpel,E-postadress,Kurser\n2027-03-02 09.00.00,s@example.edu,"Drama, Latin"\n'
    assert choices(roster) == {"s@example.edu": "DRA=LAT"}


def test_a_microsoft_form_is_known_by_its_shape_in_any_language():
    roster = (
        "ID,Starttid,Slutförandetid,E-post,Namn,Kurser\n"
        "1,3/2/27 9:00,3/2/27 9:01,s@example.edu,Sam,Latin;Drama;\n"
        "2,3/2/27 9:02,3/2/27 9:03,t@example.edu,Kai,Geology;\n"
    )
    assert inputs(roster).people[0][:6] == ("1", "Sam", "s@example.edu", (), {"LAT": 1, "DRA": 1}, 1)


@pytest.mark.parametrize(
    "committees",
    [
        "Kursnummer,Kursname,Mindestteilnehmerzahl,Maximale Teilnehmerzahl\nA,Art,2,5\n",
        "Code,Intitulé,Effectif min,Effectif max\nA,Art,2,5\n",
        "Código,Asignatura,Mínimo,Cupo\nA,Art,2,5\n",
        "Unit code,Unit name,Lower quota,Upper quota\nA,Art,2,5 students\n",
        "Code,Title,Group size\nA,Art,2-5\n",
    ],
)
def test_sizes(committees):
    assert inputs("id\ns\n", committees).committees == (("A", "Art", 2, 5, ()),)


@pytest.mark.parametrize(
    "header",
    [
        "Favourite,Second favourite,Third favourite",
        "Preferred elective,2nd choice,3rd choice",
        "Frist choice,Second choice,Third choice",
        "Choice 1,Choise 2,Choice 3",
        "Top choice,Next choice,Last choice",
    ],
)
def test_a_rank_is_not_lost_for_its_wording(header):
    assert choices(f"id,Major,{header}\ns1,Geology,Latin,Drama,Geology\n") == {"s1": "LAT;DRA;GEO"}


@pytest.mark.parametrize("header", ["Major", "Course taken last year"])
def test_a_missing_rank_is_not_made_up_from_other_courses(header):
    assert choices(f"id,{header},Choice 2,Choice 3\ns1,Geology,Latin,Drama\n") == {"s1": "LAT;DRA"}


def test_a_course_without_a_column_in_the_grid_is_named():
    assert 'none for "PPE"' in warnings("id,Drama,Geology,Latin\ns1,x,,x\n")
