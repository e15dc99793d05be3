import unicodedata

import pytest

from tests.files.support import choices, inputs, read, refusal, warnings

PLAIN = "id,name,choices\n01,Inès Roy,GEO;DRA\nNA,Kai,LAT\n"


@pytest.mark.parametrize(
    "data",
    [
        *(PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(PLAIN.encode(name) for name in ("cp1252", "mac_roman")),
        unicodedata.normalize("NFD", PLAIN),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", "\r\r\n"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "|"),
        PLAIN.replace(",", " , "),
        PLAIN.replace(" ", "\xa0").replace("Kai", "\u200bKai\x00"),
        PLAIN.replace("\n", ",,\n") + ",,,,\n  \n",
        PLAIN.replace("01", '="01"'),
        PLAIN.replace("GEO;DRA", '"GEO;DRA"').replace(",", ";"),
        "sep=|\n" + PLAIN.replace(",", "|"),
        f"```csv\n{PLAIN}```\n",
        "Electives, spring term\nExported by:,Registry\n\n" + PLAIN,
        "Student,,Choices\n" + PLAIN,
        PLAIN.replace("01", "---,---,---\n01"),
        PLAIN + "Total,2,\n",
        PLAIN.replace("NA", "id,name,choices\nNA"),
    ],
)
def test_however_it_was_saved_the_table_is_the_same(data):
    people = inputs(data).people
    assert [(p.id, p.name, p.choices) for p in people] == [
        ("01", "Inès Roy", {"GEO": 1, "DRA": 2}),
        ("NA", "Kai", {"LAT": 1}),
    ]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Michał Woźniak", "Łucja Bąk"]),
        ("cp1251", ["Анна Петрова", "Сергей Иванов", "Мария Кузнецова"]),
    ],
)
def test_a_guessed_encoding_is_said(encoding, names):
    data = ("id,name,choices\n" + "".join(f"{n},{name},DRA\n" for n, name in enumerate(names))).encode(encoding)
    assert [person.name for person in inputs(data).people] == names
    assert "not Unicode" in warnings(data)


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp932", "山田 さくら"), ("cp949", "김민준"), ("gb18030", "王伟 李娜")]
)
def test_too_little_text_to_judge_by_is_a_question_with_samples(encoding, name):
    data = f"id,name,choices\n1,{name},DRA\n".encode(encoding)
    assert f'{encoding} gives "{name}"' in refusal(data).message
    assert inputs(data, encoding=encoding).people[0].name == name


def test_the_user_can_name_the_encoding():
    data = "id,name,choices\n1,Dvořák,DRA\n".encode("cp1250")
    assert inputs(data, encoding="cp1250").people[0].name == "Dvořák"
    assert "klingon" in refusal(data, encoding="klingon").message


def test_one_stray_byte_does_not_garble_the_rest():
    data = "id,name,choices\n1,Zoë,DRA\n".encode() + "2,René,DRA\n".encode("cp1252")
    assert [person.name for person in inputs(data).people] == ["Zoë", "René"]


def test_long_lists_do_not_make_the_semicolon_the_separator():
    assert choices("Student,Wishes\np,DRA;GEO;LAT\nq,LAT;GEO;DRA\n") == {"p": "DRA;GEO;LAT", "q": "LAT;GEO;DRA"}


def test_a_pasted_column_keeps_its_commas():
    assert [row.id for row in inputs(None, "Course\nLaw, ancient\nLatin\n").committees] == ["Law, ancient", "Latin"]


def test_lines_are_numbered_as_in_an_editor():
    error = refusal('Title\n\nid,name,choices\n1,"Two\nlines",DRA\n\n2,B,Latim\n')
    assert (error.file, error.line, error.column, error.nearest) == ("roster.csv", 7, "choices", "Latin")


@pytest.mark.parametrize("below", ["2,B,GEO\n", '2,"Lee, B",GEO\n'])
def test_an_open_quotation_mark_does_not_swallow_people(below):
    error = refusal(f'id,name,choices\n1,"A,DRA\n{below}')
    assert (error.line, "quotation mark" in error.message) == (2, True)


def test_a_row_with_too_many_cells_is_refused():
    assert refusal("id;choices\n1;DRA\n2;DRA;GEO\n").line == 3


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"id,choices\n", "no rows"),
        (b"%PDF-1.7\n", "not a table"),
        (b"<html><table>", "not a table"),
        (bytes(range(256)) * 4, "not a table"),
    ],
)
def test_what_is_not_a_table_is_called_so(data, cause):
    assert cause in refusal(data).message


def test_only_our_own_apostrophes_are_taken_off():
    assert [p.name for p in read("id,name\n1,'t Hart\n2,'=1+1\n3,''x\n").inputs.people] == ["'t Hart", "=1+1", "'x"]
