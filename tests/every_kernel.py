"""Runs every compiled loop on awkward sizes. test_jit.py starts it with numba's bounds checks."""

import re
from contextlib import suppress
from importlib import import_module

import numpy as np
import pytest

import fetalbench
from fetalbench.auto.ecg.separate import bands
from fetalbench.detect.delineator import find_s1, find_s2
from fetalbench.errors import InputError
from fetalbench.io.write import write_signal_chunks
from fetalbench.simulate.fetal_lead import simulate_fetal_lead
from fetalbench.simulate.hard_pregnancy import simulate_hard_pregnancy
from fetalbench.simulate.heart_sounds import SoundSettings, simulate_sounds
from fetalbench.simulate.noise import bursty_noise
from fetalbench.support.home import PACKAGE

rng = np.random.default_rng(0)

with pytest.raises(IndexError):  # or else the checks are off
    bands._add_mixed(np.zeros((1, 1, 20)), np.ones((2, 1, 1)), np.ones((1, 1, 20)))

for case, fs in (("premature", 500), ("maternal_ectopic", 333), ("electrode_off", 1000)):
    leads = simulate_hard_pregnancy(rng, fs, 20, case, bursty_noise).leads
    # Cut at several places, so that beats fall on the very ends.
    for start, stop, count in ((0, -1, 4), (37, 11 * fs + 3, 1), (101, 5 * fs + 107, 3)):
        for method in ("auto", "ts", "mr", "lms", "esn", "ts-ekf"):
            with suppress(InputError):
                part = leads[start:stop]
                fetalbench.extract_ecg(part[:, :count], fs, thoracic=part[:, 4:], method=method)
    fetalbench.detect_beats(leads[:, :4], fs, method="ts")

lead = simulate_fetal_lead(rng, 2048, 10, 0).noisy
sound = simulate_sounds(rng, SoundSettings(20, 1000)).noisy
for length in (20_000, 8191, 4097, 2500):
    for method in ("auto", "swt-l7-han", "swpt-l7-han-li"):
        with suppress(InputError):
            fetalbench.denoise(lead[:length], 2048, method=method)
    find_s2(sound[:length], 1000, find_s1(sound[:length], 1000))
    for method in ("auto", "F1"):
        with suppress(InputError):
            fetalbench.detect_sounds(sound[:length], 1000, method=method)

rows = rng.normal(size=(250_001, 2)) * 10.0 ** rng.integers(-9, 9, size=(250_001, 2))
write_signal_chunks("ours.csv", [rows], 1000, ["a", "b"])
np.savetxt("long.csv", rows, delimiter=",")
for name in ("ours.csv", "long.csv"):
    assert np.allclose(fetalbench.read_recording(name, 1000).samples, rows, rtol=1e-8, atol=0)

unused = []
for path in PACKAGE.rglob("*.py"):
    module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
    names = re.findall(r"@(?:compiled|reordered)\ndef (\w+)", path.read_text(encoding="utf-8"))
    unused += [(module, n) for n in names if not getattr(import_module(module), n).signatures]
assert not unused, f"Add a call above that reaches these kernels: {unused}"
