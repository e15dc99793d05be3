import pytest

from tests.files.support import choices, read, refusal

ANSWERS = "s,Sehr gerne,lieber nicht,Notfalls\nt,notfalls,Sehr gerne,\n"


def meaning(**ranks):
    return {f"rating:{word.replace('_', ' ')}": rank for word, rank in ranks.items()}


@pytest.mark.parametrize(
    "header",
    ["id,Drama,Geology,Latin", "id,Q [Drama],Q [Geology],Q [Latin]", "id,Choices [DRA],Choices [GEO],Choices [LAT]"],
)
def test_each_word_is_one_question_and_the_answers_order_the_choices(header):
    roster = f"{header}\n{ANSWERS}"
    asked = {error.option: error.line for error in read(roster).errors}
    assert asked == {"rating:Sehr gerne": 2, "rating:lieber nicht": 2, "rating:Notfalls": 2}
    answers = meaning(sehr_gerne="1", notfalls="2", lieber_nicht="unchosen")
    assert choices(roster, **answers) == {"s": "DRA;LAT", "t": "GEO;DRA"}


def test_a_ranked_word_among_familiar_ones_has_them_all_ranked():
    roster = "id,Drama,Geology,Latin,PPE\ns,Only if I must,Maybe,Yes,No\n"
    assert choices(roster, **meaning(only_if_i_must="unchosen")) == {"s": "LAT;GEO"}
    assert {error.option for error in read(roster, **meaning(only_if_i_must="2")).errors} == {
        "rating:Maybe",
        "rating:Yes",
    }
    assert choices(roster, **meaning(only_if_i_must="2", maybe="2", yes="1")) == {"s": "LAT;DRA=GEO"}


def test_the_user_can_overrule_a_familiar_word():
    roster = "id,Drama,Geology\ns,Neutral,Agree\n"
    assert choices(roster) == {"s": "GEO;DRA"}
    assert choices(roster, **meaning(neutral="unchosen")) == {"s": "GEO"}


def test_beside_numbers_a_word_can_only_mean_not_chosen():
    roster = "id,Rank [Drama],Rank [Geology],Rank [Latin]\ns,2,1,Clashes\nt,1,2,3\n"
    offered = {decision.option: [answer.value for answer in decision.answers] for decision in read(roster).decisions}
    assert offered["rating:Clashes"] == ["unchosen"]
    assert choices(roster, **meaning(clashes="unchosen"))["s"] == "GEO;DRA"
    assert "mix numbers" in refusal(roster, **meaning(clashes="1")).message


def test_a_row_per_choice_may_have_its_own_words():
    roster = "id,course,rank\ns,DRA,So-so\ns,LAT,Keen\n"
    columns = {"roster": {"course": "choices", "rank": "rank"}}
    assert choices(roster, columns=columns, **{"rating:Keen": "1", "rating:So-so": "2"}) == {"s": "LAT;DRA"}


def test_comments_about_each_course_are_no_scale():
    roster = "id,Drama,Latin\n" + "".join(f"s{n},Remark {'a' * n},Remark {'b' * n}\n" for n in range(1, 9))
    error = refusal(roster)
    assert (error.option, '"Remark a"' in error.message) == ("no_choices", True)


def test_columns_named_after_courses_need_not_be_choices():
    assert choices("id,Drama,Latin\ns,Merit,Distinction\n", no_choices="open") == {"s": "*"}
