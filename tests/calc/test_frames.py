"""The quicker forms of pandas operations give what pandas gives."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from reportgen.calc.frames import columns_of, records, with_columns


def random_frame(seed):
    random = np.random.default_rng(seed)
    rows = seed % 5
    columns = {
        "id": pd.array([f"к{n}" for n in range(rows)], dtype="str"),
        "length": random.random(rows),
        "count": random.integers(0, 9, rows),
        "flag": random.random(rows) > 0.5,
        "known": np.array([None, np.True_, False, (1, 2), pd.NA], dtype=object)[:rows],
        "date": pd.to_datetime(random.integers(0, 20_000, rows), unit="D"),
    }
    return pd.DataFrame(columns, 3 * random.permutation(rows))


@pytest.mark.parametrize("seed", range(10))
def test_columns_are_added_and_replaced_as_assign_does(seed):
    frame = random_frame(seed)
    backwards = frame["length"][::-1]
    new = {"array": np.arange(len(frame)), "count": frame["length"], "aligned": backwards, "one": 1}
    assert_frame_equal(with_columns(frame, **new), frame.assign(**new))
    added = {"array": new["array"]}
    names = ["flag", "id", "known"]
    assert_frame_equal(columns_of(frame, names, **added), frame[names].assign(**added))
    assert_frame_equal(frame, random_frame(seed))


@pytest.mark.parametrize("seed", range(5))
def test_records_hold_the_same_plain_values_as_to_dict(seed):
    def typed(rows):
        return [[(name, value, type(value)) for name, value in row.items()] for row in rows]

    frame = random_frame(seed)
    assert typed(records(frame)) == typed(frame.to_dict("records"))
