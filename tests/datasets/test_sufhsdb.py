import numpy as np
import openpyxl
import pytest

from fetalbench.datasets.public.sufhsdb import SPREADSHEET, reference_rates
from fetalbench.errors import InputError


def test_reads_gaps_twins_and_rows_without_an_id(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ("Subject ID", "CTG Heart-rate (BPM), over 10 seconds"),
        ("F93003", "[]-140-130"),
        (None, None),
        ("F93017", None),
        ("17-1: right twin", "150-[]-160"),
        ("F31-2:left twin", 141),
        ("F93093", "120"),
        ("F93096", "[]"),
        ("F93100", "126-128"),
    ]:
        book.active.append(row)
    book.save(tmp_path / SPREADSHEET)
    expected = {"f3": 135, "f17-1": 155, "f31-2": 141, "f93": 120, "f100": 127}
    assert reference_rates(tmp_path / SPREADSHEET) == expected


def test_a_damaged_spreadsheet_is_named(tmp_path):
    (tmp_path / SPREADSHEET).write_text("<html>")
    with pytest.raises(InputError, match=SPREADSHEET):
        reference_rates(tmp_path / SPREADSHEET)


def test_the_real_spreadsheet_gives_the_published_reference(real_data):
    rates = reference_rates(real_data("sufhsdb") / SPREADSHEET)
    assert len(rates) == 104 and "f9-1" not in rates and "f50-2" in rates
    assert np.median(list(rates.values())) == pytest.approx(140.5, abs=0.05)
