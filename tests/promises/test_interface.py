"""The first promise: each name that the first release documents works by its path of that time.

Never mend a failure here by changing an import.
"""

import io

import numpy as np
import pytest
import typer.main

import fetalbench
from fetalbench.cancel.mains import remove_mains
from fetalbench.cancel.qrd_rls import QrdRls, settings_at_rate
from fetalbench.cancel.template import subtract_template
from fetalbench.cli.main import build_app
from fetalbench.detect.delineator import find_s1, find_s2
from fetalbench.detect.fetal import find_fetal_beats
from fetalbench.detect.jqrs import jqrs
from fetalbench.detect.maternal import find_maternal_beats
from fetalbench.detect.pan_tompkins import pan_tompkins
from fetalbench.detect.sound_rate import estimate_rate
from fetalbench.filters import highpass
from fetalbench.io.compressed import Decoder, Encoder
from fetalbench.io.compressed_files import read_compressed, write_compressed
from fetalbench.methods.checks import check_method
from fetalbench.methods.ecg_wavelet import between_beats, denoise_family
from fetalbench.methods.fetal_beats import detect_in_abdominal
from fetalbench.methods.names import wavelet_grid
from fetalbench.methods.pcg_auto import clean_sounds
from fetalbench.methods.pcg_wavelet import filter_family
from fetalbench.metrics.beats import match_beats
from fetalbench.simulate.pregnancy import simulate_pregnancy
from fetalbench.wavelets.mother import wavelet_from_beat
from fetalbench.wavelets.stationary import Tree, aligned_bands, decompose, reconstruct
from fetalbench.wavelets.stationary_noise import noise_sigma_plain

FS = 500
READING = "--fs --variable --encoding --time-unit --decimal"
FLAGS = {
    "run": "--quick --workdir --data --config --cores --replicates --slurm",
    "methods": "--workdir --check",
    "new-method": "--study --lang --rule --workdir",
    "download": "--data --mirror",
    "denoise": f"--out --method --lead --beats --beats-unit --beats-origin --beats-variable "
    f"{READING}",
    "ecg": f"--out --abdominal --thoracic --cancel --method {READING}",
    "pcg": f"--out --method --lead {READING}",
    "compress": f"--out --level {READING}",
    "decompress": "--out",
}
SWT = [f"swt-l{depth}-{t}" for depth in (6, 7) for t in ("universal", "minimax", "han")]
SWPT = [
    f"swpt-l{depth}-{threshold}"
    for depth in (6, 7)
    for threshold in ("universal", "minimax", "han-li", "han-ci", "han-sa")
]
METHODS = ["raw", "auto", *SWT, *SWPT, "template", "bandpass", *(f"F{n}" for n in range(1, 19))]


@pytest.fixture(scope="module")
def woman():
    return simulate_pregnancy(np.random.default_rng(1), fs=FS, duration_s=12, fetal_bpm=140)


@pytest.fixture(scope="module")
def lead(woman):
    return woman.abdominal(woman.fetal + 0.05 * woman.noise)[:, 0]


@pytest.fixture(scope="module")
def sounds():
    """Two sounds a beat, at 140 bpm and 1 kHz."""
    time_s = np.arange(12_000) / 1000
    phase_s = time_s % (60 / 140)
    loudness = sum(
        a * np.exp(-(((phase_s - at) / 0.015) ** 2)) for a, at in ((1, 0.1), (0.5, 0.25))
    )
    return loudness * np.sin(2 * np.pi * 45 * time_s) + np.random.default_rng(0).normal(
        0, 0.02, 12_000
    )


def f1(found, woman):
    return match_beats(found, woman.fetal_beats, FS).f1


def test_every_command_keeps_its_flags(cli):
    commands = typer.main.get_command(build_app()).commands
    for name, flags in FLAGS.items():
        assert set(flags.split()) <= {flag for p in commands[name].params for flag in p.opts}
    listed = {line.split()[0] for line in cli("methods").stdout.splitlines()}
    assert {*METHODS, "sr", "mr"} <= listed


def test_every_method_runs_by_name(woman, lead):
    for name in (*METHODS, "SWT-L3-HAN", "swpt-l10-minimax"):
        assert fetalbench.denoise(x=lead, fs=FS, method=name, beats=None).shape == lead.shape
    assert issubclass(fetalbench.InputError, ValueError)
    with pytest.warns(fetalbench.InputWarning):
        fetalbench.denoise(lead, FS, beats=woman.fetal_beats[::-1])
    assert fetalbench.__version__


def test_the_cancellers(woman):
    taps, forgetting = settings_at_rate(FS)
    belly, chest = highpass(woman.abdominal(), FS, 1.0), highpass(woman.thoracic(), FS, 1.0)
    fetal = fetalbench.cancel_maternal(
        abdominal=belly, thoracic=chest, fs=FS, taps=taps, forgetting=forgetting
    )
    assert fetal.std() < 0.5 * belly.std()
    whole = fetalbench.cancel_maternal(belly, chest, FS)
    assert np.array_equal(QrdRls(leads=4, references=3).process(belly, chest), whole)


def test_the_wavelet_parts(woman, lead):
    methods = wavelet_grid(depths=[7], wavelet="sym4", rule="soft")
    outputs = denoise_family(lead, FS, methods, between_beats(len(lead), FS, woman.fetal_beats))
    assert outputs["swt-l7-han"].shape == lead.shape
    tree = Tree("swpt", depth=2)
    assert aligned_bands(lead, tree).shape == (len(lead), 4)
    assert tree.edges_hz(2048) == [(0, 256), (256, 512), (512, 768), (768, 1024)]
    assert np.allclose(reconstruct(decompose(lead, tree), tree), lead)
    assert noise_sigma_plain(np.array([-1.0, 0.0, 1.0])) == pytest.approx(1.4826)
    assert check_method(lambda x, fs, beats: x, "fecg") == []
    assert check_method(function=lambda x, fs, beats: x[1:], kind="fpcg")


def test_the_beat_detectors(woman, lead):
    rhythm = detect_in_abdominal(woman.abdominal(), FS)
    assert rhythm.credible and rhythm.quality > 0.5 and rhythm.coverage > 0.5
    assert rhythm.fhr_bpm == pytest.approx(140, abs=5)
    leads, _ = remove_mains(woman.abdominal(), FS)
    hers = find_maternal_beats(leads, FS)
    found = find_fetal_beats(subtract_template(leads, FS, hers), FS, hers)
    assert np.array_equal(found.beats, rhythm.beats)
    options = {"threshold": 0.5, "refractory_s": 0.15, "block_s": 15, "min_beats": 20}
    assert f1(jqrs(lead, FS, prefilter="ricker", polarity=1, **options), woman) > 0.9
    assert len(pan_tompkins(woman.thoracic()[:, 0], FS)) == pytest.approx(18, abs=1)


def test_the_heart_sounds(sounds):
    rate = estimate_rate(sounds, 1000)
    assert rate.fhr_bpm == pytest.approx(140, abs=1)
    assert len(rate.times_s) == len(rate.rates_bpm) == len(rate.confidence)
    assert clean_sounds(sounds, 1000, rate.beats).shape == sounds.shape
    [(name, passed)] = filter_family(sounds, 1000, [])
    assert name == "bandpass"
    assert len(find_s2(passed, 1000, find_s1(passed, 1000))) == pytest.approx(28, abs=2)
    recording = fetalbench.Recording(sounds[:, None], 1000, ("mic",), ("",))
    result = fetalbench.process_pcg(recording, leads="mic", method="F1")
    assert result.fhr_bpm == rate.fhr_bpm


def test_a_recording_from_file_to_folder(woman, tmp_path):
    np.savetxt(tmp_path / "leads.csv", woman.abdominal(), delimiter=",")
    flags = {"variable": None, "encoding": "utf-8", "time_unit": None, "decimal": "point"}
    recording = fetalbench.read_recording(tmp_path / "leads.csv", fs=FS, **flags)
    result = fetalbench.process_ecg(
        recording, abdominal="1-4", thoracic="none", cancel="template", method="swt-l7-han"
    )
    assert f1(result.beats, woman) > 0.9 and result.signal.samples.shape == (12 * FS, 4)
    assert {"fhr_bpm", "rhythm_s", "units"} <= set(result.summary)
    result.save(tmp_path / "out")
    headers = {"signal": "time_s,", "beats": "time_s", "rate": "time_s,fhr_bpm,confidence"}
    for name, header in headers.items():
        assert (tmp_path / f"out/{name}.csv").read_text().startswith(header)
    assert all((tmp_path / "out" / name).is_file() for name in ("summary.json", "overview.png"))


def test_the_codec(woman, tmp_path):
    leads = woman.abdominal()[:, :2]
    recording = fetalbench.Recording(leads, FS, ("abd1", "abd2"), ("uV", "uV"))
    write_compressed(tmp_path / "a.fbz", recording, level=3)
    decoded = read_compressed(tmp_path / "a.fbz", most_values=2**20).samples
    assert np.std(decoded - leads) < 0.3 * np.std(leads)
    beat = woman.maternal_beats[3]
    wavelet = wavelet_from_beat(woman.abdominal(woman.maternal)[beat - 20 : beat + 200, 0], FS)
    encoder = Encoder(FS, ["abd1", "abd2"], ["uV", "uV"], level=3, frame_blocks=1, wavelet=wavelet)
    link = io.BytesIO(encoder.push(leads) + encoder.finish())
    assert np.concatenate(list(Decoder(link).chunks())).shape == leads.shape
