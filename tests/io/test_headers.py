"""What the lines above a table say of it, however the file was saved."""

import struct

import numpy as np
import pytest
import soundfile
from scipy.io import savemat

from fetalbench.errors import InputError, InputWarning
from fetalbench.io.read import read_recording

pytestmark = pytest.mark.filterwarnings("ignore::fetalbench.errors.InputWarning")

MV = np.random.default_rng(0).normal(0, 0.05, size=(600, 2)).round(4)
COUNT, NAMES = np.arange(len(MV)), ("Belly", "Chest")
TIME, UNNAMED = COUNT / 250, ("lead_1", "lead_2")
LABVIEW = (
    "LabVIEW Measurement|\n***End_of_Header***|\n|\nChannels|2||\nSamples|600|600|\n"
    "Y_Unit_Label|mV|mV|\nX_Dimension|Time|Time|\nX0|0.0E+0|0.0E+0|\nDelta_X|0.004|0.004|\n"
    "***End_of_Header***|||\nX_Value|Belly|Chest|Comment\n"
)
LABCHART = (
    "Interval=|0.004 s\nChannelTitle=|Belly|Chest\nRange=|2.000 mV|10.000 {}\nUnitName=|*|{}\n"
)
# The header, with | for the separator; the columns; the leads' names; and whether it states mV.
TABLES = {
    "units as stars": (LABCHART.format("mV", "*"), [TIME, MV], NAMES, True),
    "one unit as a star": (LABCHART.format("V", "mV"), [TIME, MV], NAMES, True),
    "interval as a unit": (
        "sample interval|Belly|Chest\n0.004 sec|mV|mV\n",
        [COUNT, MV],
        NAMES,
        True,
    ),
    "interval in ms": ("Sample #|Belly|Chest\n(4 ms)|(mV)|(mV)\n", [COUNT, MV], NAMES, True),
    "keys with numbers": (LABVIEW, [TIME, MV], NAMES, True),
    "wide brackets": ("time（s）|Belly（mV）|Chest（mV）\n", [TIME, MV], NAMES, True),
    "dashes under stated units": ("t|Belly (mV)|Chest (mV)\ns|-|-\n", [TIME, MV], NAMES, True),
    "a title": ("# Abdominal recording\n# Sampling rate: 250 Hz\n", [MV], UNNAMED, False),
    "a title just above": ("# Sampling rate: 250 Hz\n# Chest export\n", [MV], UNNAMED, False),
    "a title above listed names": (
        '# Text File Format\n# {"a": {"column": ["nSeq", "A1", "A2"], "sampling rate": 250}}\n',
        [COUNT, MV],
        ("A1", "A2"),
        False,
    ),
    "counted leads": (
        "%Number of channels = 2\n%Sample Rate = 250 Hz\n",
        [COUNT % 256, MV, MV[::-1]],
        UNNAMED,
        False,
    ),
}


@pytest.mark.parametrize(
    ("mark", "point", "end", "encoding"),
    [("\t", ".", "\n", "utf-8"), (",", ".", "\r\n", "utf-8-sig"), (";", ",", "\r", "utf-16")],
)
@pytest.mark.parametrize("kind", TABLES)
def test_a_table(tmp_path, kind, mark, point, end, encoding):
    head, columns, names, is_mv = TABLES[kind]
    body = "".join("|".join(f"{x:g}" for x in row) + "\n" for row in np.column_stack(columns))
    text = (head + body).replace(".", point).replace("|", mark).replace("\n", end)
    (tmp_path / "r.txt").write_bytes(text.encode(encoding))
    found = read_recording(tmp_path / "r.txt")
    assert (found.fs, found.leads, found.units) == (250, names, ("uV" * is_mv,) * 2)
    np.testing.assert_allclose(found.samples, MV * (1000 if is_mv else 1))


@pytest.mark.parametrize("cell", ['"{}"', " {} ", "{}"])
@pytest.mark.parametrize("kind", ["units as stars", "keys with numbers", "interval as a unit"])
def test_a_table_whose_cells_are_quoted_or_padded_and_filled_up(tmp_path, kind, cell):
    head, columns, *_ = TABLES[kind]
    rows = [line.split("|") for line in head.splitlines()] + np.column_stack(columns).tolist()
    lines = (",".join(cell.format(one) for one in [*row, *[""] * 5][:5]) for row in rows)
    (tmp_path / "r.csv").write_text("\n".join(lines) + "\n")
    found = read_recording(tmp_path / "r.csv")
    assert (found.fs, found.leads, found.units) == (250, NAMES, ("uV", "uV"))
    np.testing.assert_allclose(found.samples, MV * 1000)


@pytest.mark.parametrize(
    ("first", "message"),
    [
        ("Brain Vision Data Exchange Header File Version 1.0", "BrainVision header"),
        ("[Channel Infos]", "as a header does"),
        ('<?xml version="1.0"?>', "XML"),
    ],
)
def test_a_header_without_samples_is_refused(tmp_path, first, message):
    lines = [first, *(f"Ch{n}=Abd{n},,0.1,µV" for n in range(1, 9))]
    (tmp_path / "r.vhdr").write_text("\n".join(lines), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_recording(tmp_path / "r.vhdr", 250)


@pytest.mark.parametrize("more", [36, 44])
def test_a_sound_whose_size_counts_its_header(tmp_path, more):
    soundfile.write(path := tmp_path / "s.wav", MV, 8000)
    content = bytearray(path.read_bytes())
    content[40:44] = struct.pack("<I", len(content) - 44 + more)
    path.write_bytes(content)
    with pytest.warns(InputWarning, match="whole file's size"):
        np.testing.assert_allclose(read_recording(path).samples, MV, atol=1e-4)


@pytest.mark.parametrize("version", ["4", "5"])
def test_a_matlab_file_whose_samples_look_like_letters(tmp_path, version):
    letters = np.random.default_rng(0).integers(97, 140, (1, 20_000)).astype(np.uint8)
    savemat(path := tmp_path / "s.mat", {"val": letters}, format=version)
    if version == "5":
        path.write_bytes(b"MATLAB 5.0".ljust(116, b"\0") + path.read_bytes()[116:])
    np.testing.assert_array_equal(read_recording(path, 333).samples, letters.T)
