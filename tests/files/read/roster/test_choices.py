import pytest

from tests.files.support import choices, inputs, read, refusal, roles, warnings


@pytest.mark.parametrize(
    "roster",
    [
        "id,choices\ns,geo; PPE ;dra;\n",
        'id,choices\ns,"Geology, Power, Money and Ethics, Drama"\n',
        'id,Preferences\ns,"1. Geology\n2. Power, Money and Ethics\n3. Drama"\n',
        "id,choices\ns,GEO - Geology > PPE > Drama (DRA)\n",
        "id,Wahl\ns,GEO;PPE;DRA\n",
        "id,choices\ns,GEO/PPE / Drama\n",
        "id,choices\ns,ＧＥＯ；PPE；Drama\n",
        "id,choices\ns,Geology、Power，Money and Ethics、Drama\n",
        "id,Choice 1,Choice 2,Choice 3,Choice 4\ns,GEO,PPE,DRA,N/A\n",
        'id,Third choice,First choice,Second choice\ns,Drama,Geology,"Power, Money and Ethics"\n',
        "id,pref_1,pref_2,pref_10,pref_3\ns,GEO,PPE,DRA,\n",
        "id,Choice,Choice,Choice\ns,GEO,PPE,DRA\n",
        "id,Choices,,\ns,GEO,PPE,DRA\n",
        "id,Backup,Top choice,2nd choice\ns,DRA,GEO,PPE\n",
        "id,Elective 1,Elective 2,Elective 3\ns,GEO,PPE,DRA\n",
        "id,Second choice if your first is not free,First choice,First-year elective 3\ns,PPE,GEO,DRA\n",
        "id,Pick 3 - Second,Pick 3 - First,Pick 3 - Third\ns,PPE,GEO,DRA\n",
        "id,1,2,3\ns,GEO,PPE,DRA\n",
        "id,1st,2nd,3rd\ns,GEO,PPE,DRA\n",
        "id,Your first choice?,Why is it your first choice?,And your second?,Third choice\ns,GEO,Rocks,PPE,DRA\n",
        "id,Pick your top 3 [1],Pick your top 3 [2],Pick your top 3 [3]\ns,GEO,PPE,DRA\n",
        "id,DRA,GEO,LAT,PPE\ns,3rd,1st,,2nd\n",
        "id,Drama,Geology,Latin,PPE\ns,Third choice,First choice,Not interested,Second choice\n",
        "id,Rank: Drama,Rank: Geology,Rank: PPE\ns,7,1,3\n",
        "id,Preference [Drama],Preference [Geology],Preference [PPE]\ns,3,1,2\n",
        "id,Rate (5 = best) [Drama],Rate (5 = best) [Geology],Rate (5 = best) [PPE],Rate (5 = best) [LAT]\ns,1,5,4,0\n",
        'id,"(1 = most, 5 = least) [DRA]","(1 = most, 5 = least) [GEO]","(1 = most, 5 = least) [PPE]"\ns,5,1,2\n',
        "id,Drama,Geology,PPE,Latin\ns,Somewhat interested,Very interested,Interested,No\n",
        "Student,Course,Rank\ns,DRA,30\nS,Geology,1\ns,PPE,2\n",
        "Student ID,Choice,Course code\ns,3,DRA\ns,1,GEO\ns,2,PPE\n",
        "Student ID,Course,Preference\ns,DRA,3\ns,GEO,1\ns,PPE,2\n",
        "Student ID,Choice,Priority\ns,DRA,3\ns,GEO,1\ns,PPE,2\n",
    ],
)
def test_every_shape_gives_the_same_ranking(roster):
    assert choices(roster) == {"s": "GEO;PPE;DRA"}


@pytest.mark.parametrize(
    "roster",
    [
        "id,choices\ns,DRA = Geology\n",
        "id,DRA,GEO,LAT\ns,x,X,\n",
        "id,DRA,GEO,LAT\ns,1,1,0\n",
        "id,DRA,GEO,LAT\ns,TRUE,TRUE,FALSE\n",
        "id,Select all that apply\ns,DRA;GEO\n",
        "student,course\ns,DRA\ns,GEO\n",
        "student,course,rank\ns,DRA,2\ns,GEO,2\n",
    ],
)
def test_ticks_and_equal_ranks_are_ties(roster):
    assert choices(roster) == {"s": "DRA=GEO"}


def test_an_empty_cell_is_no_choices_and_no_column_is_all():
    assert choices("id,choices\ns,\nt,*\n") == {"s": "", "t": "*"}
    assert choices("id,choices\ns,\n") == {"s": ""}
    assert choices("id,1st choice,2nd choice\ns,,\n") == {"s": ""}
    assert choices("id,gender,year,Class,Dietary preference\ns,F,2,9B,vegan\n") == {"s": "*"}


def test_a_course_chosen_twice_keeps_its_better_rank():
    assert choices("id,choices\ns,DRA;GEO;DRA;LAT\n") == {"s": "DRA;GEO;LAT"}
    assert "twice" in warnings("id,choices\ns,DRA;GEO;DRA;LAT\n")


@pytest.mark.parametrize(
    "roster", ["id,Drama,Geology\ns,1,5\n", "id,Rate [DRA],Rate [GEO]\ns,1,2\n", "id,course,score\ns,DRA,1\ns,GEO,5\n"]
)
def test_bare_numbers_do_not_say_which_end_is_best(roster):
    assert refusal(roster).option == "best_number"
    assert choices(roster, best_number="low") == {"s": "DRA;GEO"}
    assert choices(roster, best_number="high") == {"s": "GEO;DRA"}


def test_zero_among_ranks_is_a_question():
    roster = "id,Rank [DRA],Rank [GEO],Rank [LAT]\ns,1,2,0\n"
    assert refusal(roster).option == "zero"
    assert choices(roster, zero="unchosen") == {"s": "DRA;GEO"}
    assert choices(roster, zero="chosen") == {"s": "LAT;DRA;GEO"}


def test_an_answer_that_is_no_rating_is_refused():
    error = refusal("id,Rank [DRA],Rank [GEO]\ns,1,2\nt,1,dunno\n")
    assert (error.line, error.column) == (3, "Rank [GEO]")


@pytest.mark.parametrize(
    "roster",
    [
        "id,choices\ns,Greek;DRA\n",
        'id,choices\ns,"Latin, medieval;DRA"\n',
        'id,1st choice,2nd choice\ns,"Latin, medieval",DRA\n',
        "id,Rank [Greek],Rank [Drama]\ns,1,2\n",
        "id,year,Greek,Drama\ns,2,1st,2nd\n",
        "id,course,rank\ns,Greek,1\ns,DRA,2\n",
    ],
)
def test_a_course_that_is_gone_is_dropped_only_on_request(roster):
    assert refusal(roster).option == "unknown_choices"
    assert choices(roster, unknown_choices="drop") == {"s": "DRA"}


def test_dropping_one_of_a_tie_does_not_tie_the_rest_to_the_tier_above():
    assert choices("id,choices\ns,LAT;Greek=DRA\n", unknown_choices="drop") == {"s": "LAT;DRA"}


def test_a_name_that_two_courses_share_cannot_be_dropped_or_guessed():
    error = refusal("id,choices\ns,Latin\n", "id,name\nL1,Latin\nL2,Latin\n", unknown_choices="drop")
    assert '"L1", "L2"' in error.message


def test_a_name_that_is_also_a_list_of_others():
    courses = 'id,name\nL,Law\nE,Ethics\nLE,"Law, Ethics"\nD,Drama\n'
    assert choices('id,choices\ns,"Law, Ethics;Drama"\n', courses) == {"s": "LE;D"}
    assert "two ways" in refusal('id,choices\ns,"Law, Ethics, Drama"\n', courses).message


def test_names_that_differ_only_in_a_symbol_stay_apart():
    assert refusal("id,choices\ns,C#\n", "id\nC++\nC\n").option == "unknown_choices"


@pytest.mark.parametrize(
    "roster",
    [
        "id,Which elective would you like?\ns,Greek\n",
        "id,Wahl\ns,Geolgy\n",
        "id,Q1\ns,I would like Latin please\n",
        "id,Q [Greek],Q [Welsh]\ns,1,2\n",
        "id,Greek,Welsh\ns,1st,2nd\n",
        "id,Dramma,Geologie\ns,1,2\n",
        "id,a,b\ns,DRA,GEO\n",
        "id,Courses already taken\ns,DRA\n",
        "Timestamp,id,Q1\n2027-01-01,s,zzz\n",
    ],
)
def test_unrecognised_choices_never_turn_into_open_to_all(roster):
    assert refusal(roster).option == "no_choices"
    assert choices(roster, no_choices="open") == {"s": "*"}


def test_a_column_of_courses_holds_the_choices_unless_a_quota_names_it():
    roster = "id,major\ns,Geology\n"
    assert choices(roster) == {"s": "GEO"}
    assert choices(roster, quotas="attribute,value,max\nmajor,*,1\n") == {"s": "*"}
    assert choices("id,major,Wahl\ns,Geology,Latin\n") == {"s": "LAT"}


@pytest.mark.parametrize(
    "other", ["major", "First major", "Course", "Previous elective", "Least preferred course", "Course you do not want"]
)
def test_other_columns_of_courses_are_not_added_to_the_choices(other):
    assert choices(f"id,{other},Choice 1,Choice 2\ns,Geology,LAT,DRA\n") == {"s": "LAT;DRA"}


def test_marks_in_a_subject_are_not_choices():
    assert choices("id,Latin,Drama,1st choice\ns,1,2,GEO\n") == {"s": "GEO"}


def test_a_year_is_not_a_course_with_that_number():
    assert choices("id,year\ns,2\n", "id\n1\n2\n") == {"s": "*"}
    assert choices("id,year,choices\ns,2,1.0\n", "id\n1\n2\n") == {"s": "1"}


def test_numbered_ranks_are_not_numbered_courses():
    assert choices("id,choice_1,choice_2,choice_3\ns,2,3,1\n", "id\n1\n2\n3\n") == {"s": "2;3;1"}


def test_a_course_column_with_strange_answers_does_not_become_an_attribute():
    assert refusal("id,Drama,Latin\ns,1st,ask me\n").column == "Latin"


def test_another_column_does_not_flatten_a_ranked_list():
    assert choices("id,choices,backup\ns,GEO;DRA,LAT\n") == {"s": "GEO;DRA"}
    assert "backup" in warnings("id,choices,backup\ns,GEO;DRA,LAT\n")


def test_a_score_beside_the_choices_describes_the_person():
    assert roles("id,score,choices\ns,3,DRA\nt,4,GEO\n")["score"] == "attribute"


def test_columns_of_choices_without_ranks_are_a_question():
    roster = "id,Arts elective,Science elective\ns,DRA,GEO\n"
    assert refusal(roster).option == "choice_order"
    assert choices(roster, choice_order="tied") == {"s": "DRA=GEO"}


def test_rows_of_one_person_may_leave_details_blank_but_not_contradict_them():
    header = "id,name,gender,course,rank\n"
    (person,) = inputs(header + "s,,,DRA,2\ns,Sam,F,GEO,1\n").people
    assert (person.name, person.groups) == ("Sam", (("gender", "F"),))
    for second in "s,Sam,M,GEO,1", "s,Sam,F,DRA,1":
        assert refusal(f"{header}s,Sam,F,DRA,2\n{second}\n").line == 3


def test_the_user_can_say_what_a_column_is():
    columns = {"roster": {"A": "ignore", "b": "choices"}}
    assert choices("id,a,b\ns,DRA,GEO\n", columns=columns) == {"s": "GEO"}
    assert "no column" in read("id,a\ns,x\n", columns=columns).errors[0].message


def test_a_slash_splits_no_name_and_no_unknown_entry():
    courses = "id,name\nA,Art\nD,Design\nAD,Art/Design\nN,Norse\n"
    roster = "id,choices\ns,Art/Design\nt,N/A\nu,Art/Craft\n"
    assert choices(roster, courses, unknown_choices="drop") == {"s": "AD", "t": "", "u": ""}
