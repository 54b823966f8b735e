"""Methods that nobody should use. A score that ranks one of them high cannot be trusted alone."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from fetalbench.methods.method import Method, Observation
from fetalbench.methods.tasks import FECG, FPCG, Task

if TYPE_CHECKING:
    from fetalbench.recording import Floats, Ints

_LOWPASS_HZ = 100.0
_GATE_HALF_WIDTH_S = 0.02  # the QRS window of the paper's SNR
_GATE_ATTENUATION = 1000.0
_KNOCK_HEIGHT = 20.0  # times the signal's peak


def _control(name: str, task: Task, about: str, run: Callable[[Observation], Floats]) -> Method:
    return Method(name, task, about, run, colour="grey", control=True)


def _fetal_beats(seen: Observation) -> Ints:
    from fetalbench.detect.jqrs import jqrs

    return jqrs(seen.x, seen.fs) if seen.beats is None else seen.beats


def _lowpass(seen: Observation) -> Floats:
    from fetalbench.dsp.filters import lowpass

    return lowpass(seen.x, seen.fs, _LOWPASS_HZ)


def gate(task: Task, find_beats: Callable[[Observation], Ints]) -> Method:
    """The control that all but mutes one lead between the sample numbers from `find_beats`."""

    def run(seen: Observation) -> Floats:
        from fetalbench.dsp.windows import between_beats

        gated = seen.x.copy()
        between = between_beats(len(gated), seen.fs, find_beats(seen), _GATE_HALF_WIDTH_S)
        gated[between] /= _GATE_ATTENUATION
        return gated

    return _control("gate", task, "the noisy beats, and next to nothing between them", run)


def _mean_beat(seen: Observation) -> Floats:
    from fetalbench.dsp.windows import repeated_mean_beat

    return repeated_mean_beat(_lowpass(seen), _fetal_beats(seen))


def _knock(seen: Observation) -> Floats:
    knocked = seen.x.copy()
    knocked[len(knocked) // 2] += _KNOCK_HEIGHT * abs(knocked).max()
    return knocked


MEAN_BEAT = _control("mean-beat", FECG, "the average beat, drawn at every beat", _mean_beat)
KNOCK = _control("knock", FPCG, "the signal as it is, with one loud click in the middle", _knock)
ECG_CONTROLS = [
    _control("lowpass", FECG, "a plain low-pass filter", _lowpass),
    gate(FECG, _fetal_beats),
    MEAN_BEAT,
]
METHODS = [*ECG_CONTROLS, KNOCK]
