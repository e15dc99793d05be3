import pytest

from allocation.files.mentions import Mentions

IDENTITIES = [("S-1042", "Zoë van Quill", "zq@example.edu", "zquill7"), ("s-1042", "Zoë Oldname", "", "")]
MENTIONS = Mentions(IDENTITIES, ["Robin Quill", "Sam Other"])


@pytest.mark.parametrize(
    "text", ["ZOE is ill", "For Zoë's sake", "Quill, Z.", "see s-1042.", "(zq@example.edu)", "zquill7", "Ms Oldname"]
)
def test_any_way_of_naming_them_counts(text):
    assert MENTIONS.found_in(text)


@pytest.mark.parametrize("text", ["", "The van broke down", "Quillon", "S-10420", "Robin Quill asked", "x@example.edu"])
def test_other_words_and_other_people_do_not(text):
    assert not MENTIONS.found_in(text)


def test_a_shared_name_is_its_subjects_unless_more_of_theirs_is_given():
    assert not MENTIONS.found_in("Quill asked", subject="Robin Quill")
    assert MENTIONS.found_in("Quill asked", subject="Sam Other")
    assert MENTIONS.found_in("Swapped with Zoë Quill", subject="Robin Quill")


def test_a_name_without_spaces_around_it_counts():
    assert Mentions([("1042", "王小明", "", "")], []).found_in("因为王小明生病")


@pytest.mark.parametrize(
    ("value", "theirs"),
    [
        *(("Dr Peter Quill", False), ("Zoë Brown", False), ("Robin Quill", False)),
        *(("Zee Quill", True), ("Ms Quill", True), ("avoid Quill", True), ("Peter, Zoë", True), ("Zoë", True)),
    ],
)
def test_an_answer_that_is_another_full_name_is_not_theirs(value, theirs):
    assert MENTIONS.found_in_answer(value) == theirs


@pytest.mark.parametrize(("value", "doubtful"), [("Mary Smith", False), ("Jane Smith", True), ("Mary Ann Smith", True)])
def test_a_similar_name_is_taken_for_theirs_in_doubt_unless_the_roster_has_it(value, doubtful):
    them = [("s1", "John Smith", "", "")]
    assert Mentions(them, []).found_in_answer(value) == doubtful
    assert not Mentions(them, [value]).found_in_answer(value)
