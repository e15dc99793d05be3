import numpy as np
import pandas as pd
import pytest

import fairalloc

ROSTER = pd.DataFrame(
    {
        "id": ["007", "008", "009", "010"],
        "year": [3, 3, 1, None],
        "places": pd.array([2, None, 1, 1], dtype="Int64"),
        "joined": pd.to_datetime(["2026-01-05", None, None, None]),
        "choices": [["A", "B"], np.array(["A"]), "A", np.nan],
    }
)
COMMITTEES = pd.DataFrame({"id": ["A", "B"], "min_size": [3, None]})
QUOTAS = pd.DataFrame({"committee": ["A"], "attribute": "year", "value": 1, "min_share": np.float32(1 / 3)})


@pytest.mark.parametrize(
    "roster",
    [ROSTER, ROSTER.set_index("id"), ROSTER.set_index("id", drop=False), ROSTER.set_axis([9, 4, 7, 2])],
    ids=["plain", "named index", "index and column", "unnamed index"],
)
def test_a_frame_is_read_as_it_looks(roster):
    result = fairalloc.allocate(roster, COMMITTEES, QUOTAS, seed=np.int64(3), column={"joined": "attribute"})
    assert [(row["id"], row["committee"], row["year"], row["joined"][:10]) for row in result.assignments] == [
        ("007", "A", "3", "2026-01-05"),
        ("007", "B", "3", "2026-01-05"),
        ("008", "A", "3", ""),
        ("009", "A", "1", ""),
        ("010", "", "", ""),
    ]
    assert list(result.assignments[0])[7:] == ["year", "joined"]


@pytest.mark.parametrize("quotas", [pd.DataFrame(), QUOTAS[:0]])
def test_an_empty_frame_holds_no_quota(quotas):
    assert fairalloc.allocate(ROSTER, COMMITTEES, quotas).summary["placed"] == 4


def test_a_column_is_no_table():
    with pytest.raises(fairalloc.InputError, match="This Series is not"):
        fairalloc.allocate(ROSTER["id"], COMMITTEES)
