"""The compiled reader and writer of numbers, against Python's own."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fetalbench
from fetalbench.errors import InputError
from fetalbench.io.digits import csv_rows
from fetalbench.io.text import rows as text_rows
from fetalbench.io.text.plain import read_plain

RNG = np.random.default_rng(0)


def test_numbers_are_written_as_python_writes_them():
    values = RNG.normal(size=(3000, 3)) * 10.0 ** RNG.integers(-25, 25, (3000, 3))
    values[:4] = [
        [0, -0.0, np.nan],
        [1, -100, 1e9],
        [1e-4, 1e-5, 0.1],
        [999_999_999.6, 0.99999999996, 12.5],
    ]
    rows = np.c_[np.arange(3000) / 333, values]
    plain = "".join("{:.7f},{:.9g},{:.9g},{:.9g}\n".format(*row) for row in rows).replace("nan", "")
    assert csv_rows(rows).decode() == plain


@pytest.mark.parametrize("style", ["{!r}", "{:.18e}", "{:+.9G}", "{:.0f}.", "{:14.6f}"])
@pytest.mark.parametrize(("separator", "decimal"), [",.", ";,", "\t."])
def test_numbers_are_read_as_python_reads_them(style, separator, decimal):
    values = RNG.normal(size=(3000, 3)) * 10.0 ** RNG.integers(-30, 8, (3000, 3))
    cells = [[style.format(value) for value in row] for row in values.tolist()]
    text = "".join(separator.join(row).replace(".", decimal) + "\n" for row in cells)
    plain = [[float(cell) for cell in row] for row in cells]
    assert read_plain(text, 3000, 3, separator, decimal).tolist() == plain


CELLS = st.text("0123456789.-+eE ,\n\0µn", max_size=5) | st.floats().map(repr)


@settings(max_examples=1500, derandomize=True, deadline=None)
@given(CELLS, CELLS, st.integers(1, 2))
def test_any_text_is_read_rightly_or_left_to_the_general_reader(first, second, rows):
    text = f"{first},{second}\n"
    if (found := read_plain(text, rows, 2, ",", ".")) is not None:
        assert found.tolist() == [list(map(float, line.split(","))) for line in text.splitlines()]


@pytest.mark.parametrize("odd", ["1,2", "1,", "NaN,2", "1", "1,2,3", "1,x", "", "# a remark"])
def test_a_long_file_gives_what_a_short_one_would(tmp_path, monkeypatch, odd):
    lines = [f"{a:.5g},{b:.5g}" for a, b in RNG.normal(size=(900, 2))]
    (file := tmp_path / "a.csv").write_text("\n".join(["a,b", *lines, odd, *lines, ""]))

    def outcome():
        try:
            return fetalbench.read_recording(file, fs=500).samples
        except InputError as error:
            return str(error)

    short = outcome()
    monkeypatch.setattr(text_rows, "_LONG_FILE_LINES", 0)
    np.testing.assert_equal(outcome(), short)
