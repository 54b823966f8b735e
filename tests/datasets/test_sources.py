import pytest

from fetalbench.datasets.registry import downloads
from fetalbench.datasets.sheet import sheet_sources
from fetalbench.errors import InputError
from fetalbench.settings.shared import OwnData


def sources(folder, text):
    (folder / "a.csv").touch()
    (folder / "sheet.csv").write_text(text, encoding="utf-8-sig")
    return sheet_sources(OwnData(name="lab", sheet=str(folder / "sheet.csv"), studies=["fecg"]))


def test_a_sheet_from_a_spreadsheet(tmp_path):
    text = "Our data\nRecord;File;Subject;Leads;Rate;Reference FHR\n"
    text += "007;a.csv;NA;1,2;512,5;n/a\n;;;;;\n"
    [source] = sources(tmp_path, text)
    assert (source.record, source.subject, source.path) == ("007", "NA", str(tmp_path / "a.csv"))
    assert (source.abdominal, source.fs, source.reference_fhr) == ("1,2", 512.5, None)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("x,a.csv,s,1\nx,a.csv,s,1", "record 'x' twice"),
        ("x,b.csv,s,1", "record 'x': there is no file"),
        ("x,a.csv,s,-5", "fs is -5"),
    ],
)
def test_a_fault_in_a_sheet_is_named(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        sources(tmp_path, f"record,file,subject,fs\n{rows}\n")


def test_public_records_know_their_subjects(tmp_path):
    names = ["cinc2013/set-a/a05.hea", "cinc2013/a22.hea", "cinc2013/a38.hea"]
    names += ["ninfea/32.hea", "ninfea/8.hea", "sufhsdb/f17-2.wav", "sufhsdb/m17.wav"]
    for name in names:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    found = [
        s
        for name in ("cinc2013", "ninfea", "sufhsdb", "daisy")
        for s in downloads()[name].sources(tmp_path)
    ]
    assert [s.subject for s in found] == ["r01", "r01", "a38", "8", "31-33", "f17"]
    assert [s.record for s in found if s.excluded] == ["a38"]
