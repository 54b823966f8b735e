import openpyxl
import pytest

from fetalbench.errors import InputError, InputWarning
from fetalbench.io.text.sheet import parse_number, read_sheet

pytestmark = pytest.mark.filterwarnings("ignore::fetalbench.errors.InputWarning")

COLUMNS = (["record", "subject"], ["reference_fhr", "leads"])
CLEAN = "record,subject,reference_fhr\n007,Zoë,140\n=1+1,<b>x,\n"
ROWS = [
    {"record": "007", "subject": "Zoë", "reference_fhr": "140", "leads": ""},
    {"record": "=1+1", "subject": "<b>x", "reference_fhr": "", "leads": ""},
]
SAVED = {
    "plain": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "excel unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.replace(",", ";").encode("cp1252"),
    "combining accent": CLEAN.replace("ë", "e\u0308").encode(),
    "title and empty rows": ("Cohort, March\n\n" + CLEAN + ",,\n").encode(),
    "headings as words": CLEAN.replace("reference_fhr", ' "Reference FHR (bpm)"').encode(),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_saved_differently_reads_the_same(tmp_path, content):
    (tmp_path / "sheet.csv").write_bytes(content)
    assert read_sheet(tmp_path / "sheet.csv", *COLUMNS) == ROWS


def test_a_workbook_with_a_misspelt_column(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("second")
    for row in (["Cohort"], ["Record", "Subject", "Reference FHR", "leeds"], ["007", "Zoë", 140]):
        sheet.append(row)
    book.save(tmp_path / "sheet.xlsx")
    with pytest.warns(InputWarning, match="'leeds' is ignored. Did you mean leads"):
        assert read_sheet(tmp_path / "sheet.xlsx", *COLUMNS) == ROWS[:1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("record\na\n", "no column named subject"),
        ("record,subject\n", "no rows"),
        ("record,subject\na,\n", "row 2 has no subject"),
        ("record,subject,leads\na,b,1,2\n", "row 2 has more cells"),
        ("record,subject,Record\na,b,c\n", "two columns named record"),
        ("record;subject;reference_fhr\na;b;140,5\nc;d;2.048\n", "may mark thousands"),
    ],
)
def test_mistakes_are_located(tmp_path, text, message):
    (tmp_path / "sheet.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_sheet(tmp_path / "sheet.csv", *COLUMNS)


def test_numbers():
    typed = {"140,5": 140.5, "−1.5e2": -150, "1,234.5": 1234.5, "1.234,5": 1234.5, "2 048": 2048}
    assert {text: parse_number(text, "here") for text in typed} == typed
    for text in ("2,048", "nan", "1e999", "about 3", "1_000", "1,2,3", ""):
        with pytest.raises(InputError, match=r"^here"):
            parse_number(text, "here")
