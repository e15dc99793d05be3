"""A workbook loses nothing of what is too large for a cell or a sheet."""

from dataclasses import replace

import pytest

from allocation.files.formats.workbook import read_workbook
from allocation.files.inputs import CommitteeRow, Inputs, Person, PinRow
from allocation.files.write import canonical, spreadsheets
from tests.files.support import inputs


def written(**sheets):
    return {sheet.title: [row for _, row in sheet.lines] for sheet in read_workbook(spreadsheets.to_workbook(sheets))}


def choosing(length):
    """A round with one person, whose list of choices is this long."""
    ids = [f"{number:0199}" for number in range(length // 200)] + ["x" * (length % 200)]
    person = Person("s1", choices={id: rank for rank, id in enumerate(ids, 1)})
    return Inputs(people=(person,), committees=tuple(map(CommitteeRow, ids)))


@pytest.mark.parametrize("text", ["ab" * 16_384, "abc" * 30_000, "a😀" * 16_000], ids=["just", "far", "wide letters"])
def test_a_long_text_continues_in_columns_at_the_end(text):
    header, long, short = written(Unplaced=[("Id", "Reason", "Year"), ("a", text, 1), ("b", "Full.", 2)])["Unplaced"]
    assert (header[:3], set(header[3:])) == (["Id", "Reason", "Year"], {"Reason (continued)"})
    assert (long[2], long[1] + "".join(long[3:])) == ("1", text)
    assert max(len(cell.encode("utf-16-le")) // 2 for cell in long) <= 32_767
    assert list(filter(None, short)) == ["b", "Full.", "2"]


def test_a_table_too_large_for_a_sheet_continues_on_others(monkeypatch):
    monkeypatch.setattr(spreadsheets, "SHEET_ROWS", 2)
    monkeypatch.setattr(spreadsheets, "SHEET_COLUMNS", 2)
    assert written(T=["abc", "def", "ghi"]) == {
        "T": [["a", "b"], ["d", "e"]],
        "T 2": [["c"], ["f"]],
        "T 3": [["a", "b"], ["g", "h"]],
        "T 4": [["c"], ["i"]],
    }


def test_the_longest_list_that_a_cell_holds_reads_back():
    round = choosing(32_767)
    assert inputs(canonical.inputs_workbook(round), None) == round


def test_a_longer_list_is_refused_and_the_csv_files_hold_it():
    round = choosing(32_768)
    with pytest.raises(canonical.TooLargeForWorkbook, match=r'"choices" of "s1" .* 32,767 .* Download roster\.csv'):
        canonical.inputs_workbook(round)
    assert inputs(canonical.inputs_csv(round, "roster"), canonical.inputs_csv(round, "committees")) == round


def test_inputs_that_need_a_second_sheet_are_refused(monkeypatch):
    people, committees = (Person("a"), Person("b")), (CommitteeRow("A"), CommitteeRow("B"))
    round = Inputs((), people, committees, (), tuple(PinRow(p.id, c.id, "bar") for p in people for c in committees))
    monkeypatch.setattr(spreadsheets, "SHEET_ROWS", 4)
    with pytest.raises(canonical.TooLargeForWorkbook, match="the pins would take 5 rows"):
        canonical.inputs_workbook(round)
    monkeypatch.setattr(spreadsheets, "SHEET_COLUMNS", 7)
    with pytest.raises(canonical.TooLargeForWorkbook, match="the roster would take 8 columns"):
        canonical.inputs_workbook(replace(round, attributes=tuple("wxyz")))
