"""Files in the layouts that lab software, devices and interrupted recorders write."""

import bz2
import gzip
import json
import lzma
import struct
import zipfile

import edfio
import h5py
import numpy as np
import openpyxl
import pytest
import soundfile
import wfdb
from scipy.io import savemat

from fetalbench.errors import InputError, InputWarning
from fetalbench.io.beats import read_beats
from fetalbench.io.leads import lead_roles
from fetalbench.io.read import open_recording, read_recording, source_files

pytestmark = pytest.mark.filterwarnings("ignore::fetalbench.errors.InputWarning")

FS, NAMES = 250, ("Belly 1", "Chest")
MV = np.random.default_rng(0).normal(0, 0.05, size=(1500, 2)).round(4)
COUNTS = np.rint(MV * 1e4).astype("<i2")
TIMES = np.arange(len(MV)) / FS


def rows(*columns, mark="\t", end=""):
    return "".join(mark.join(map(str, row)) + f"{end}\n" for row in zip(*columns, strict=True))


def written(tmp_path, content, name="r.txt"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return tmp_path / name


def assert_right(recording):
    assert (recording.fs, recording.leads, recording.units) == (FS, NAMES, ("uV", "uV"))
    np.testing.assert_allclose(recording.samples, MV * 1000, atol=0.02)


TIMED, BARE = rows(TIMES, *MV.T), rows(*MV.T)
LISTED = "a.acq\n4 msec/sample\n2 channels\nBelly 1\nmV\nChest\nmV\n"
PLAIN = "time\tBelly 1 (mV)\tChest (mV)\n" + TIMED
TEXTS = {
    "keys, and a range": "Interval=\t4 ms\nChannelTitle=\tBelly 1\tChest\n"
    "Range=\t2.000 mV\t5.000 mV\n" + TIMED,
    "keys, and units": "Interval=\t0.004 s\nChannelTitle=\tBelly 1\tChest\n"
    "Range=\t10.000 V\t10.000 V\n"
    "UnitName=\tmV\tmV\nTopValue=\t2.0\t2.0\nBottomValue=\t-2.0\t-2.0\n" + BARE,
    "channels listed, and counts": LISTED
    + "min\tCH1\tCH9\t\n\t1500\t1500\t\n"
    + rows(TIMES / 60, *MV.T, end="\t"),
    "counts, and no time": LISTED + "CH1,CH9\n1500,1500\n" + rows(*MV.T, mark=","),
    "counts in words": LISTED
    + "milliSec\tCH1\tCH9\n\t1500 samples\t1500 samples\n"
    + rows(TIMES * 1000, *MV.T),
    "one unit for all": "# Sampling Rate (Hz):= 250.00\n# Units:= mV\n# Labels:= Belly 1\tChest\n"
    + BARE,
    "lists with commas": "% rate is 250 samples/s\n% channels: Belly 1, Chest\n% units = mV, mV\n"
    + BARE,
    "keys in cells": "Delta_X\t0.004\t0.004\nY_Unit_Label\tmV\tmV\n***End***\n"
    "Belly 1\tChest\tComment\n" + BARE,
    "a title above the names": "# My Export\n# fs: 250\n# Units:= mV\n# Labels:= Belly 1\tChest\t\n"
    + rows(*MV.T, end="\t"),
    "a comment after a row": PLAIN.replace("\n2.0\t", "\t#* kick 3\n2.0\t"),
    "an event after a row": PLAIN.replace("\n2.0\t", "\tturned over\n2.0\t"),
    "an unfinished row": PLAIN + "6.0\t0.0",
    "an unfinished number": PLAIN + "6.0\t0.01\t-",
    "zeros after a crash": PLAIN + "6.0\t0" + "\0" * 300,
}


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_text(tmp_path, text):
    assert_right(read_recording(written(tmp_path, text)))


def test_a_last_number_without_its_digits_is_left_out(tmp_path):
    text = "".join(f"{a:.4f},{b:.4f}\n" for a, b in MV)
    assert len(read_recording(written(tmp_path, text[:-1]), FS).samples) == len(MV)
    with pytest.warns(InputWarning, match="line 1500 is unfinished"):
        assert len(read_recording(written(tmp_path, text[:-3]), FS).samples) == len(MV) - 1


def test_a_first_row_of_large_equal_numbers_is_no_count(tmp_path):
    x = np.r_[[[1023, 1023]], COUNTS // 10 + 512]
    np.testing.assert_array_equal(
        read_recording(written(tmp_path, "a\tb\n" + rows(*x.T)), FS).samples, x
    )


@pytest.mark.parametrize("mark", "\t,")
def test_a_header_in_json_names_the_signals(tmp_path, mark):
    device = {"column": ["nSeq", "I1", "A1", "A3"], "label": ["A1", "A3"], "sampling rate": FS}
    text = f"# {json.dumps({'00:01': device})}\n" + rows(
        np.arange(1500) % 16, [0] * 1500, *COUNTS.T, mark=mark, end=mark
    )
    recording = read_recording(written(tmp_path, text))
    assert (recording.fs, recording.leads) == (FS, ("A1", "A3"))
    np.testing.assert_array_equal(recording.samples, COUNTS)


@pytest.mark.parametrize(
    ("lost", "stamped"), [(0, True), (1, True), (60, False), (256, True), (600, True)]
)
def test_lost_packets_are_a_gap(tmp_path, lost, stamped):
    kept = np.delete(np.arange(1500), np.s_[400 : 400 + lost])
    stamps = [1.6e9 + (kept // 25 + 1) / 10] * stamped  # they arrive in bursts
    text = "%Sample Rate = 250 Hz\nSample Index, EXG 0, EXG 1, Accel X" + ", Timestamp" * stamped
    text += "\n" + rows(kept % 256, *MV[kept].T, kept % 3, *stamps, mark=", ")
    recording = read_recording(written(tmp_path, text))
    np.testing.assert_array_equal(np.flatnonzero(np.isfinite(recording.samples[:, 0])), kept)
    assert lead_roles(recording) == ([0, 1], [])


@pytest.mark.parametrize("column", ["time", "clock", "none"])
def test_a_long_table_reads_the_same_in_parts(tmp_path, monkeypatch, column):
    x = np.arange(90_000.0) % 11
    x[20_150:40_300] = x[60_190:60_230] = np.nan
    kept = np.flatnonzero(np.isfinite(x))
    clock = [f"{(59 + n // 15_000) % 60:02d}:{n % 15_000 / FS:06.3f}" for n in kept]
    text = rows({"time": kept / FS, "clock": clock}.get(column, kept), x[kept])
    text = "t\tx\n" + text if column != "none" else "x\n" + rows(x).replace("nan", "")
    monkeypatch.setattr("fetalbench.io.text.table.CHUNK_VALUES", 1000)
    recording = open_recording(written(tmp_path, text), fs=FS if column == "none" else None)
    assert recording.fs == FS
    np.testing.assert_array_equal(recording.whole().samples[:, 0], x)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, None])
def test_a_packed_file_is_told_by_its_content(tmp_path, pack):
    path = written(tmp_path, pack(PLAIN.encode()) if pack else b"", "r.csv")
    if not pack:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("../inner.txt", PLAIN)
    assert_right(read_recording(path))
    with pytest.raises(InputError, match=r"r\.csv.*500 Hz"):
        read_recording(path, 500)


def test_unpacking_stops_at_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("fetalbench.io.limits.ALWAYS_UNPACKED_BYTES", 10_000)
    zeros = np.zeros((2_000_000, 1))
    savemat(tmp_path / "b.mat", {"x": zeros}, do_compression=True)
    np.savez_compressed(tmp_path / "b.npz", x=zeros)
    with zipfile.ZipFile(tmp_path / "b.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", zeros.tobytes())
    written(tmp_path, gzip.compress(b"0\n" * 4_000_000), "b.gz")
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match=f"{path.name} grows past the limit"):
            read_recording(path, FS)


def test_a_workbook_with_a_cover_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Week", 38])
    sheet = book.create_sheet("Signal")
    for row in [["Ward 3"], ["time", *NAMES], ["s", "mV", "mV"], *np.c_[TIMES, MV].tolist()]:
        sheet.append(row)
    book.save(tmp_path / "r.dat")
    assert_right(read_recording(tmp_path / "r.dat"))
    book.copy_worksheet(sheet)
    book.save(tmp_path / "r.xlsx")
    with pytest.raises(InputError, match=r"Signal, Signal Copy.*--variable"):
        read_recording(tmp_path / "r.xlsx")
    assert_right(read_recording(tmp_path / "r.xlsx", variable="Signal"))


def test_text_under_the_name_of_a_mat_file(tmp_path):
    assert_right(read_recording(written(tmp_path, PLAIN, "r.mat")))


def test_hdf5_with_attributes(tmp_path):
    with h5py.File(tmp_path / "r.h5", "w") as file:
        file["visit/ecg"], file["visit/events"] = MV, [3, 400]
        file["visit/ecg"].attrs.update({"sampling rate": FS, "units": "mV", "channel_names": NAMES})
    assert_right(read_recording(tmp_path / "r.h5"))


def test_matlab_objects_are_passed_over(tmp_path):
    described = {"labels": np.array(NAMES, object), "units": "mV", "isi": 4, "isi_units": "ms"}
    savemat(tmp_path / "r.mat", {"data": MV, **described})

    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content + b"\0" * (-len(content) % 8)

    inner = element(6, struct.pack("<II", 13, 0)) + element(5, struct.pack("<ii", 2, 1))
    inner += element(1, b"") + element(6, struct.pack("<II", 0xDD000000, 2))
    names = b"".join(element(1, text) for text in (b"note", b"MCOS", b"string"))
    opaque = element(14, element(6, struct.pack("<II", 17, 0)) + names + element(14, inner))
    assert_right(
        read_recording(written(tmp_path, (tmp_path / "r.mat").read_bytes() + opaque, "r.mat"))
    )
    with h5py.File(tmp_path / "v73.mat", "w", userblock_size=512) as file:
        file["ecg"], file["when"] = MV.T, np.ones((1, 3000), "u4")
        file["when"].attrs["MATLAB_class"] = np.bytes_("datetime")
    np.testing.assert_array_equal(read_recording(tmp_path / "v73.mat", FS).samples, MV)


def test_channels_end_to_end_in_two_blocks(tmp_path):
    data = np.r_[MV[:1000, 0], MV[:1000, 1], MV[1250:, 0], MV[1250:, 1]] / 1000
    tables = {"datastart": [[1, 2001], [1001, 2251]], "dataend": [[1000, 2250], [2000, 2500]]}
    tables |= {"samplerate": np.full((2, 2), FS), "unittextmap": np.ones((2, 2)), "unittext": "V"}
    tables |= {"titles": np.array(NAMES), "blocktimes": 738_000 + np.array([0, 5]) / 86_400}
    savemat(tmp_path / "r.mat", {"data": data, **tables})
    recording = read_recording(tmp_path / "r.mat")
    assert np.isnan(recording.samples[1000:1250]).all()
    recording.samples[1000:1250] = MV[1000:1250] * 1000
    assert_right(recording)


def test_an_info_file_describes_its_export(tmp_path):
    savemat(tmp_path / "r.mat", {"val": COUNTS.T + np.int16(7)}, format="4")
    table = (
        "Row\tSignal\tGain\tBase\tUnits\n1\tBelly 1\t1e4\t7\tmV\n2\tChest\t10\t7\tuV\n\nTo convert"
    )
    info = written(
        tmp_path, f"Sampling frequency: 250 Hz  Sampling interval: 0.004 sec\n{table}", "r.info"
    )
    assert_right(read_recording(tmp_path / "r.mat"))
    assert info in source_files(tmp_path / "r.mat")


SIGNALS = "r.dat 16 1.0E+04/mV 16 0 0 0 0 Belly 1\nr.dat 16 1e1(0)/uV 16 0 0 0 0 Chest\n"


@pytest.mark.parametrize(
    "first", ["r 2 250 1500", "r 2 2.5e2 0", "r 2 250/10(0)", "r 2", "my.r 2 250. 1500 1:2:3"]
)
def test_legal_wfdb_headers(tmp_path, first):
    written(tmp_path, COUNTS.tobytes(), "r.dat")
    assert_right(read_recording(written(tmp_path, f"{first}\n{SIGNALS}", "r.hea")))


def test_wfdb_segments_with_a_layout_a_gap_and_two_rates(tmp_path):
    written(tmp_path, np.c_[COUNTS[:, 0].reshape(-1, 2), np.ones(750, "<i2")].tobytes(), "s.dat")
    written(
        tmp_path,
        "s 2 125 750\ns.dat 16x2 1e4/mV 16 0 0 0 0 b\ns.dat 16 1/uV 16 0 0 0 0 a\n",
        "s.hea",
    )
    written(tmp_path, "l 3 125 0\n" + "".join(f"~ 0 1/uV 16 0 0 0 0 {n}\n" for n in "abc"), "l.hea")
    with pytest.warns(InputWarning, match="no file holds samples of c"):
        recording = read_recording(
            written(tmp_path, "m/4 3 125 1600\nl 0\ns 750\n~ 100\ns 750\n", "m.hea")
        )
    once = np.c_[np.ones(1500), MV[:, 0] * 1000, np.full(1500, np.nan)]
    assert (recording.fs, recording.leads) == (FS, ("a", "b", "c"))
    np.testing.assert_allclose(recording.samples, np.r_[once, np.full((200, 3), np.nan), once])


@pytest.mark.parametrize("format", ["16", "212", "24", "80", "516"])
def test_wfdb_in_parts_is_what_its_package_reads_whole(tmp_path, monkeypatch, format):
    wfdb.wrsamp(
        "r",
        FS,
        ["uV"] * 3,
        list("abc"),
        np.c_[MV, MV[::-1, 0]],
        fmt=[format] * 3,
        write_dir=str(tmp_path),
    )
    monkeypatch.setattr("fetalbench.io.assemble.CHUNK_VALUES", 100)
    np.testing.assert_array_equal(
        read_recording(tmp_path / "r").samples, wfdb.rdrecord(str(tmp_path / "r")).p_signal
    )


def edf(*annotations):
    signals = [
        edfio.EdfSignal(x, FS, label=n, physical_dimension="mV")
        for x, n in zip(MV.T, NAMES, strict=True)
    ]
    return bytearray(edfio.Edf(signals, annotations=annotations or None).to_bytes())


def test_edf_with_a_stale_count_cut_short_or_without_a_range(tmp_path):
    stale, flat = edf(), edf()
    stale[236:244], flat[520:528] = b"2       ", b"-32768  "
    with pytest.warns(InputWarning, match="states 2 s, but it holds 6 s"):
        assert_right(read_recording(written(tmp_path, stale, "r.bin")))
    with pytest.warns(InputWarning, match="gives Chest no range"):
        assert np.isnan(read_recording(written(tmp_path, flat)).samples).all(axis=0).tolist() == [
            False,
            True,
        ]
    with pytest.raises(InputError, match=r"5 whole data records.*--truncated"):
        read_recording(cut := written(tmp_path, edf()[:-10]))
    assert len(read_recording(cut, truncated=True).samples) == 5 * FS


def test_edf_annotations_are_beats_and_no_signal(tmp_path):
    notes = [
        edfio.EdfAnnotation(t, None, text)
        for t, text in [(0.4, "QRS"), (0.5, "maternal QRS"), (0.8, "QRS"), (1, "kick")]
    ]
    alone = edfio.Edf([], annotations=notes).to_bytes()
    for content in (edf(*notes), alone):
        assert read_beats(written(tmp_path, content, "r.edf"), 1000).tolist() == [400, 800]
    with pytest.raises(InputError, match="only annotations"):
        read_recording(tmp_path / "r.edf")


def test_a_mark_per_lead_is_one_beat_and_a_comment_is_none(tmp_path):
    samples, symbols = np.array([0, 100, 101, 103, 150, 200, 200, 202]), list('"NNN"NNN')
    notes, leads = (
        ["## by v2", "", "", "", "## moved", "", "", ""],
        np.array([0, 0, 1, 2, 0, 0, 1, 2]),
    )
    wfdb.wrann(
        "r", "qrs", samples, symbols, chan=leads, aux_note=notes, fs=FS, write_dir=str(tmp_path)
    )
    assert read_beats(tmp_path / "r.qrs", FS).tolist() == [101, 200]


TONE = 0.5 * np.sin(2 * np.pi * 60 * np.arange(16_000) / 8000)


@pytest.mark.parametrize(
    ("format", "subtype"), [("WAV", "GSM610"), ("MP3", None), ("OGG", None), ("AIFF", None)]
)
def test_sound_is_told_by_its_content(tmp_path, format, subtype):
    soundfile.write(tmp_path / "r.rec", TONE, 8000, subtype, format=format)
    recording = read_recording(tmp_path / "r.rec")
    assert recording.fs == 8000 and np.corrcoef(recording.samples[:16_000, 0], TONE)[0, 1] > 0.9


def test_no_python_runs_within_libsndfile_where_ctrl_c_would_be_lost(tmp_path, monkeypatch):
    soundfile.write(path := tmp_path / "r.wav", TONE, 8000)
    monkeypatch.delattr(soundfile.SoundFile, "_init_virtual_io")
    assert len(read_recording(path).samples) == len(TONE)


@pytest.mark.parametrize("stated", [0, 9000])
def test_a_wav_whose_sizes_were_not_updated(tmp_path, stated):
    soundfile.write(path := tmp_path / "r.wav", TONE, 8000)
    whole = path.read_bytes()
    path.write_bytes(
        whole[:4]
        + struct.pack("<I", 36 + stated)
        + whole[8:40]
        + struct.pack("<I", stated)
        + whole[44:]
    )
    with pytest.warns(InputWarning, match="it holds 2 s"):
        np.testing.assert_allclose(read_recording(path).samples[:, 0], TONE, atol=1e-4)
    path.write_bytes(whole + b"LIST" + struct.pack("<I", 600) + b"x" * 600)
    assert len(read_recording(path).samples) == len(TONE)
