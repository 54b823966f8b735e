"""The binary formats, written by their usual libraries."""

import pickle

import edfio
import h5py
import mne
import numpy as np
import pytest
import soundfile
import wfdb
from scipy.io import savemat

from fetalbench.errors import InputError, InputWarning
from fetalbench.io.limits import LONGEST_HOURS, MOST_VALUES
from fetalbench.io.read import read_recording, source_files

FS = 500
SAMPLES = np.random.default_rng(0).uniform(-0.9, 0.9, size=(2000, 2))
NAMES = ("Abdomen 1", "Thorax")


def write_wfdb(folder, samples=SAMPLES):
    options = {"fmt": ["16", "16"], "adc_gain": [1e4, 1e4], "baseline": [0, 0]}
    wfdb.wrsamp("r", FS, ["uV", "mV"], list(NAMES), samples, write_dir=str(folder), **options)
    return folder / "r.dat"


def write_edf(folder, leads=SAMPLES.T, rates=(FS, FS), name="r.edf"):
    kind = (edfio.Bdf, edfio.BdfSignal) if name.endswith("bdf") else (edfio.Edf, edfio.EdfSignal)
    signals = [
        kind[1](x.copy(), rate, label=label, physical_dimension=unit, physical_range=(-1, 1.5))
        for x, label, unit, rate in zip(leads, NAMES, ("uV", "mV"), rates, strict=True)
    ]
    kind[0](signals, annotations=[]).write(folder / name)
    return folder / name


def write_wav(folder):
    soundfile.write(folder / "r.wav", SAMPLES, FS, "PCM_16")
    return folder / "r.wav"


def write_mat(folder):
    savemat(folder / "r.mat", {"ecg": SAMPLES.T, "Fs": FS})
    return folder / "r.mat"


def write_mat73(folder):
    """As MATLAB does: HDF5 behind a 512-byte header, arrays transposed, text as UTF-16."""
    with h5py.File(folder / "r.mat", "w", userblock_size=512) as file:
        file["data/ecg"], file["data/fs"] = SAMPLES.T, [[float(FS)]]
        for name in NAMES:
            file[f"#refs#/{name}"] = np.array([[ord(c)] for c in name], dtype=np.uint16)
            file[f"#refs#/{name}"].attrs["MATLAB_class"] = np.bytes_("char")
        cells = [[file[f"#refs#/{name}"].ref] for name in NAMES]
        labels = file.create_dataset("data/labels", data=cells, dtype=h5py.ref_dtype)
        labels.attrs["MATLAB_class"] = np.bytes_("cell")
    return folder / "r.mat"


def write_npz(folder):
    np.savez_compressed(folder / "r.npz", x=SAMPLES, t=np.arange(2000) / FS)
    return folder / "r.npz"


def write_npy(folder):
    np.save(folder / "r.npy", np.column_stack([np.arange(2000) / FS, SAMPLES]).astype("f4").T)
    return folder / "r.npy"


def patch(path, position, content):
    with path.open("r+b") as file:
        file.seek(position)
        file.write(content)


WRITERS = [write_wfdb, write_edf, write_wav, write_mat, write_mat73, write_npz, write_npy]


@pytest.mark.parametrize("write", WRITERS)
def test_each_format_reads_back(tmp_path, write):
    written = write(tmp_path)
    folder = tmp_path / "files [2] é*"
    folder.mkdir()
    for file in list(tmp_path.glob("r.*")):
        file.rename(folder / file.name)
    recording = read_recording(folder / written.name)
    scale = [1, 1000] if write in (write_wfdb, write_edf) else 1
    assert recording.fs == FS
    np.testing.assert_allclose(recording.samples / scale, SAMPLES, atol=1e-4)
    named = write in (write_wfdb, write_edf, write_mat73)
    assert recording.leads == (NAMES if named else ("lead_1", "lead_2"))


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize("damage", ["truncated", "barely begun", "empty", "noise", "prose"])
def test_a_damaged_file_is_named(tmp_path, write, damage):
    path = write(tmp_path)
    content = path.read_bytes()
    replacements = {
        "truncated": content[: len(content) // 2],
        "barely begun": content[:20],
        "empty": b"",
        "noise": np.random.default_rng(0).bytes(3000),
        "prose": b"<html>Not found</html>\n" * 30,
    }
    path.write_bytes(replacements[damage])
    with pytest.raises(InputError, match=path.name):
        read_recording(path)


@pytest.mark.parametrize("write", WRITERS)
def test_a_rate_against_the_file_is_refused(tmp_path, write):
    assert read_recording(write(tmp_path), FS).fs == FS
    with pytest.raises(InputError, match=r"500 Hz.*--fs.*1000 Hz"):
        read_recording(write(tmp_path), 1000)


@pytest.mark.parametrize("name", ["r", "r.hea", "r.dat"])
def test_wfdb_by_any_name_keeps_its_gaps(tmp_path, name):
    samples = SAMPLES.copy()
    samples[5:9, 0] = np.nan
    write_wfdb(tmp_path, samples)
    recording = read_recording(tmp_path / name)
    np.testing.assert_array_equal(np.isnan(recording.samples), np.isnan(samples))
    assert source_files(tmp_path / name) == [tmp_path / "r.hea", tmp_path / "r.dat"]


@pytest.mark.parametrize(("lost", "opened"), [("r.dat", "r.hea"), ("r.hea", "r.dat")])
def test_half_a_wfdb_record_names_the_other(tmp_path, lost, opened):
    write_wfdb(tmp_path)
    (tmp_path / lost).unlink()
    with pytest.raises(InputError, match=f"{lost} is missing"):
        read_recording(tmp_path / opened)


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "cp1252"])
def test_a_micro_sign_in_a_wfdb_header_is_not_volts(tmp_path, codec):
    expected = read_recording(write_wfdb(tmp_path))
    header = tmp_path / "r.hea"
    header.write_text(header.read_text().replace("uV", "µV"), codec)
    np.testing.assert_array_equal(read_recording(header).samples, expected.samples)


def test_a_wfdb_rate_that_is_no_number_is_not_250_hz(tmp_path):
    header = write_wfdb(tmp_path).with_suffix(".hea")
    header.write_text(header.read_text().replace(" 500 ", " fast ", 1))
    with pytest.raises(InputError, match="not a WFDB header"):
        read_recording(header)


def test_wfdb_segments_are_joined(tmp_path):
    write_wfdb(tmp_path)
    (tmp_path / "both.hea").write_text("both/2 2 500 4000\nr 2000\nr 2000\n")
    recording = read_recording(tmp_path / "both")
    np.testing.assert_allclose(recording.samples[2000:, 0], SAMPLES[:, 0], atol=1e-4)
    assert tmp_path / "r.dat" in source_files(tmp_path / "both")


def test_a_header_beside_a_wav_only_names_its_channels(tmp_path):
    alone = read_recording(write_wav(tmp_path))
    lines = [f"r.wav 16+44 1(0)/NU 16 0 0 0 0 {name}" for name in NAMES]
    (tmp_path / "r.hea").write_text("\n".join(["r 2 500 2000", *lines]))
    for name in ("r", "r.hea", "r.wav"):
        recording = read_recording(tmp_path / name)
        assert recording.leads == NAMES
        np.testing.assert_array_equal(recording.samples, alone.samples)


@pytest.mark.parametrize("name", ["r.edf", "r.bdf"])
def test_edf_agrees_with_mne(tmp_path, name):
    path = write_edf(tmp_path, name=name)
    expected = mne.io.read_raw(path, verbose="error").get_data().T * 1e6
    np.testing.assert_allclose(read_recording(path).samples, expected, atol=1e-9)


@pytest.mark.parametrize(
    ("position", "content"),
    [
        (176, b"10:00:00"),
        (168, b"1/2/2024"),
        (8, "Zoë".encode()),
        (236, b"-1      "),
        (244, b"1,0"),
        (184, b"0\0\0\0\0\0\0\0"),
        (256 + 3 * 128, b"32767.0"),
    ],
)
def test_an_edf_header_off_the_standard_is_read(tmp_path, position, content):
    path = write_edf(tmp_path)
    expected = read_recording(path)
    patch(path, position, content)
    np.testing.assert_array_equal(read_recording(path).samples, expected.samples)


def test_an_edf_field_that_matters_is_named(tmp_path):
    patch(path := write_edf(tmp_path), 244, b"one")
    with pytest.raises(InputError, match=r"r\.edf.*duration of a data record"):
        read_recording(path)


def test_discontinuous_edf_has_gaps(tmp_path):
    path = write_edf(tmp_path)
    whole = read_recording(path).samples
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    assert content.count(b"+3") >= 1
    path.write_bytes(content[::-1].replace(b"\x14\x143+", b"\x14\x147+", 1)[::-1])
    expected = np.vstack([whole[: 3 * FS], np.full((4 * FS, 2), np.nan), whole[3 * FS :]])
    np.testing.assert_array_equal(read_recording(path).samples, expected)


def test_mixed_rates_share_the_highest(tmp_path):
    fast, slow = (np.sin(2 * np.pi * 3 * np.arange(4 * rate) / rate) for rate in (FS, 200))
    with pytest.warns(InputWarning, match=r"Thorax \(200 Hz\)"):
        recording = read_recording(write_edf(tmp_path, [fast, slow], (FS, 200)))
    np.testing.assert_allclose(recording.samples[50:-50, 1] / 1000, fast[50:-50], atol=2e-3)


def test_several_arrays_need_a_choice(tmp_path):
    path = tmp_path / "r.mat"
    savemat(path, {"rec": {"abd": SAMPLES, "thorax": SAMPLES[:, 0] * 2, "fs": FS}})
    with pytest.raises(InputError, match=r"rec\.abd \(2000×2\).*--variable"):
        read_recording(path)
    recording = read_recording(path, variable="rec.abd,rec.thorax")
    assert recording.leads == ("rec.abd_1", "rec.abd_2", "rec.thorax_1")
    np.testing.assert_array_equal(recording.samples[:, 2], SAMPLES[:, 0] * 2)


def test_names_and_units_beside_an_array(tmp_path):
    labels = np.array(NAMES, dtype=object)
    savemat(tmp_path / "r.mat", {"x": SAMPLES, "labels": labels, "units": "mV"})
    recording = read_recording(tmp_path / "r.mat", FS)
    assert (recording.leads, recording.units) == (NAMES, ("uV", "uV"))
    np.testing.assert_allclose(recording.samples, SAMPLES * 1000)


@pytest.mark.parametrize("name", ["a.npy", "b.npz", "c.npy", "d.pkl"])
def test_nothing_is_unpickled(tmp_path, name):
    class Marker:
        def __reduce__(self):
            return open, (str(tmp_path / "unpickled"), "w")

    objects = np.array([Marker(), Marker()])
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "b.npz", x=objects)
    for plain in ("c.npy", "d.pkl"):
        (tmp_path / plain).write_bytes(pickle.dumps(Marker()))
    with pytest.raises(InputError, match=name):
        read_recording(tmp_path / name, FS)
    assert not (tmp_path / "unpickled").exists()


def test_the_limits_lie_above_a_day():
    assert LONGEST_HOURS > 24
    assert MOST_VALUES > 24 * 3600 * 2048 * 16


def test_an_overlong_recording_is_refused_from_its_header(tmp_path):
    week = 7 * 24 * 3600
    header = write_wfdb(tmp_path).with_suffix(".hea")
    header.write_text(header.read_text().replace(" 2000", f" {week * FS}", 1))
    patch(edf := write_edf(tmp_path), 236, f"{week:<8}".encode())
    patch(edf, 1024 + week * (edf.stat().st_size - 1024) // 4, b"\0")  # sparse: it takes no disk
    with (tmp_path / "r.npy").open("wb") as file:
        fields = {"descr": "<f8", "fortran_order": False, "shape": (week * FS, 2)}
        np.lib.format.write_array_header_1_0(file, fields)
    for path in (header, edf, tmp_path / "r.npy"):
        with pytest.raises(InputError, match=r"168 hours.*limit is 48 hours"):
            read_recording(path, FS)


@pytest.mark.parametrize(
    ("folder", "name", "fs", "shape"),
    [
        ("cinc2013", "a01", 1000, (60_000, 4)),
        ("ninfea", "12.dat", 2048, (15_351, 34)),
        ("adfecgdb", "r01.edf", 1000, (300_000, 5)),
        ("daisy", "foetal_ecg.dat", 250, (2500, 8)),
        ("sufhsdb", "f1.wav", 16_000, (608_160, 2)),
    ],
)
def test_public_recordings(real_data, folder, name, fs, shape):
    recording = read_recording(real_data(folder) / name)
    assert (recording.fs, recording.samples.shape) == (fs, shape)
