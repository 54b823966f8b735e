"""Whatever our own parsers are given, they return or raise an InputError, in bounded memory."""

import gzip
import os
import tracemalloc
import warnings
import zlib
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fetalbench.codec.files import encode_recording, read_compressed
from fetalbench.datasets.sheet import sheet_sources
from fetalbench.errors import InputError
from fetalbench.io.beats import read_beats
from fetalbench.io.export import export
from fetalbench.io.read import read_recording
from fetalbench.recording import LazyRecording, Recording
from fetalbench.settings.shared import OwnData

# For a longer search, set FETALBENCH_FUZZ to the number of tries.
MOST_BYTES = 300e6
BOUNDED = settings(
    max_examples=int(os.environ.get("FETALBENCH_FUZZ", 100)),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
PIECES = [
    *",;\t |\"'\n\r\0#%=:.-e{[(",
    *(
        "",
        "\n\n\n\n\n\n",
        "nan",
        "inf",
        "1e308",
        "-1e308",
        "1e-320",
        "9" * 30,
        "9" * 400,
        "1,234",
        "²",
        "١",
        "−",
        "µ",
        "\ufeff",
    ),
    *(
        "time",
        "time_s",
        "sample",
        "Timestamp",
        "ms",
        "min",
        "mV",
        "12:30:59.5",
        "99:99",
        "fs=0",
        "fs: 1e9",
        "Interval=\t0",
    ),
    *(
        "2 channels\n",
        "# Labels:= a\tb\n",
        "Range=\t\t\n",
        '# {"column": ["a"], "label": []}\n',
        "sep=;\n",
        "~",
        "/",
    ),
]
EDITS = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 12) | st.just(10_000),
        st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=4),
    ),
    min_size=1,
    max_size=5,
)
BODY = "".join(f"{i / 250},{i % 7}.5,{-i % 5}\n" for i in range(40))
TABLES = [
    "time,a (mV),b\n" + BODY,
    BODY.replace(",", ";").replace(".", ","),
    "Interval=\t0.004 s\nChannelTitle=\ta\tb\n" + BODY.replace(",", "\t"),
    "%Sample Rate = 250 Hz\nSample Index,a,Timestamp\n"
    + "".join(f"{i % 16},{i % 7},{4 * i}\n" for i in range(40)),
    "time x\n" + "".join(f"10:00:00.{4 * i:03d} {i % 3}\n" for i in range(40)),
    ",".join(f"{i % 9}.5" for i in range(300)) + "\n",
]
X = np.random.default_rng(0).normal(size=(600, 2))


def edited(content, edits):
    for place, length, piece in edits:
        at = int(place**2 * len(content))  # headers are short, and matter most
        content = content[:at] + piece + content[at + length :]
    return content


def survives(read, path, content):
    path.write_bytes(content)
    tracemalloc.start()
    try:
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < MOST_BYTES
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("table", TABLES, ids=range(len(TABLES)))
@BOUNDED
@given(
    edits=EDITS,
    fs=st.sampled_from([None, 250]),
    pack=st.sampled_from([bytes, bytes, gzip.compress]),
)
def test_tables(tmp_path, table, edits, fs, pack):
    survives(
        lambda path: read_recording(path, fs),
        tmp_path / "t.csv",
        pack(edited(table.encode(), edits)),
    )


@pytest.mark.parametrize(
    "text", ["time_s\n0.4\n0.8\n1,2\n", "100,200,300,400", "n;Beat (ms)\n1;400\n2;800\n"]
)
@BOUNDED
@given(edits=EDITS, unit=st.sampled_from([None, "s", "samples"]))
def test_beat_lists(tmp_path, text, edits, unit):
    survives(
        lambda path: read_beats(path, 250, unit, 0),
        tmp_path / "b.txt",
        edited(text.encode(), edits),
    )


@BOUNDED
@given(edits=EDITS)
def test_sample_sheets(tmp_path, edits):
    (tmp_path / "a.csv").write_text(BODY)
    sheet = b"record,file,subject,fs,beats\nr1,a.csv,s1,250,\nr2,a.csv,s2,,a.csv\n"
    survives(
        lambda path: sheet_sources(OwnData(name="lab", sheet=str(path), studies=["fecg"])),
        tmp_path / "s.csv",
        edited(sheet, edits),
    )


@pytest.mark.parametrize(("format", "name"), [("wfdb", "s.hea"), ("edf", "s.edf")])
@BOUNDED
@given(edits=EDITS, in_place=st.booleans())
def test_headers(tmp_path, format, name, edits, in_place):
    if not (whole := tmp_path / "whole").exists():
        export(
            tmp_path / "s", format, LazyRecording(X, 250, ("a", "b"), ("uV", "mV")), np.array([5])
        )
        whole.write_bytes((tmp_path / name).read_bytes())
    edits = [(place, len(piece) if in_place else length, piece) for place, length, piece in edits]
    content = whole.read_bytes()
    survives(read_recording, tmp_path / name, edited(content[:1024], edits) + content[1024:])


COMPRESSED = b"".join(encode_recording(Recording(X, 250, ("a", "b"), ("uV", ""))))


@BOUNDED
@given(edits=EDITS)
def test_compressed_files(tmp_path, edits):
    survives(read_compressed, tmp_path / "c.fbz", edited(COMPRESSED, edits))


@BOUNDED
@given(edits=EDITS)
def test_compressed_files_whose_checksums_are_right(tmp_path, monkeypatch, edits):
    monkeypatch.setattr(zlib, "crc32", lambda *_: 0)
    content = b"".join(encode_recording(Recording(X, 250, ("a", "b"), ("uV", ""))))
    in_place = [(place, len(piece[:8]), piece[:8]) for place, _, piece in edits]
    survives(read_compressed, tmp_path / "c.fbz", edited(content, in_place))
