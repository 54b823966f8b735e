"""The Shiraz University fetal heart sounds, with the CTG rates in their spreadsheet."""

import re
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from zipfile import BadZipFile

from fetalbench.datasets.dataset import PHYSIONET_LICENCE, Origin, Recorded
from fetalbench.datasets.record import Record, Source, read_record
from fetalbench.errors import InputError
from fetalbench.settings.block import Settings

SPREADSHEET = "FetalPCGSpreadsheet.xlsx"
# F93017 is record f17; twins follow as "17-1: right twin" or "F31-2:left twin".
SUBJECT_ID = re.compile(r"F?(?:93(?=\d{3}))?0*(\d+(?:-\d+)?)\s*(?::.*)?", re.IGNORECASE)


def reference_rates(path: Path) -> dict[str, float]:
    """The mean CTG rate in bpm of each record that has one."""
    header, *rows = _rows(path)
    columns = [i for i, title in enumerate(header) if "CTG" in title]
    if not columns:
        raise InputError(f"{path} has no column of CTG rates. Download sufhsdb again.")
    means = {}
    for row in rows:
        subject = SUBJECT_ID.fullmatch(row[0])
        rates = [float(rate) for rate in re.findall(r"\d+(?:\.\d+)?", row[columns[0]])]
        if subject and rates:
            means[f"f{subject[1]}"] = fmean(rates)
    return means


def _rows(path: Path) -> list[list[str]]:
    import openpyxl

    try:
        sheet = openpyxl.load_workbook(path, data_only=True).worksheets[0]
    except (BadZipFile, KeyError) as error:
        raise InputError(f"{path} is not a readable workbook. Download sufhsdb again.") from error
    return [[str(cell or "").strip() for cell in row] for row in sheet.values] or [[]]


def _load(source: Source, _: Settings) -> Record:
    sheet, why_none = Path(source.path).with_name(SPREADSHEET), "no CTG rate"
    try:
        source = replace(source, reference_fhr=reference_rates(sheet).get(source.record))
    except FileNotFoundError:
        why_none += f" ({sheet.name} is not beside the recording)"
    except InputError:
        why_none += f" ({sheet.name} is damaged; download it again)"
    return replace(read_record(source), why_no_rate=why_none)


DATASET = Recorded(
    name="sufhsdb",
    title="Shiraz University Fetal Heart Sounds Database",
    holds="sounds",
    pattern="f*.wav",  # m*.wav are the mothers
    describe=lambda path: Source(path.stem, str(path), subject=path.stem.split("-")[0]),
    load=_load,
    citation="Samieinasab and Sameni, ICEE 2015",
    licence=PHYSIONET_LICENCE,
    origin=Origin("sufhsdb/1.0.1", (".wav", ".hea", ".xlsx")),
)
