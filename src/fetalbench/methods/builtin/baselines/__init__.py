"""The field's classical extractors, each also a detector. `run` holds what they share."""

from collections.abc import Iterator, Sequence
from typing import Any

from fetalbench.methods.method import Member, Method, Observation
from fetalbench.methods.tasks import DETECT, EXTRACT, Task

_CHEST: dict[str, Any] = {"needs_thoracic": True}
_SEVERAL: dict[str, Any] = {"fewest_leads": 2}
_ICA: dict[str, Any] = _SEVERAL | {"unsettled": True}  # FastICA never settles on Gaussian noise
_OURS: dict[str, Any] = {"developed_on": ("cinc2013 a01-a25",)}
_CONTROL: dict[str, Any] = {"control": True, "colour": "grey"}
_BASELINES = [
    ("ts", "subtracts the mother's running median beat", "Cerutti 1986", {}),
    ("ts-c", "subtracts the mother's median beat, scaled to each of hers", "Cerutti 1986", {}),
    ("ts-pca", "subtracts two principal components of the mother's beats", "Kanjilal 1997", {}),
    ("ts-ekf", "tracks the mother's beat with an extended Kalman filter", "Sameni 2007", {}),
    ("lms", "an LMS filter on one chest lead", "Widrow 1975", _CHEST),
    ("rls", "an RLS filter on one chest lead", "Widrow 1975", _CHEST),
    ("esn", "an echo state network on one chest lead", "Behar 2014", _CHEST),
    ("pca", "principal components of the leads", "Zarzoso 1997", _SEVERAL),
    ("ica", "independent components of the leads", "Zarzoso 1997", _ICA),
    ("pica", "cleans the components that repeat with the mother's beat", "Sameni 2008", _SEVERAL),
    ("ts-pca+ica", "independent components of what ts-pca leaves", "Behar 2014", _ICA),
    ("sr", "filtering, then QRD-RLS on one chest lead", "Sulas 2020", _CHEST),
    ("mr", "filtering, then QRD-RLS on all chest leads", "Sulas 2020", _CHEST),
    ("mr+swt-l7-han", "mr, then wavelet denoising", "Baldazzi 2020", _CHEST),
    ("template", "filtering, then our own template subtraction", "", _OURS),
]


def _extract(seen: Observation, names: Sequence[str]) -> Iterator[Any]:
    from fetalbench.methods.builtin.baselines.run import extract_each

    return extract_each(seen, names)


def _detect(seen: Observation, names: Sequence[str]) -> Iterator[Any]:
    from fetalbench.methods.builtin.baselines.run import detect_each

    return detect_each(seen, names)


def _methods(task: Task, family: Any, *controls: tuple[str, str]) -> list[Method]:
    rows = [*_BASELINES, *((name, about, "", _CONTROL) for name, about in controls)]
    shared: dict[str, Any] = {"colour": "blue", "shortest_s": 4.0}
    return [
        Method(name, task, about, Member(family, name), citation, **(shared | more))
        for name, about, citation, more in rows
    ]


EXTRACTORS = _methods(EXTRACT, _extract, ("mean-beat", "the mean beat of ts-pca, repeated"))
DETECTORS = _methods(
    DETECT, _detect, ("constant", "a constant 143 bpm"), ("mother", "the mother's beats")
)
METHODS = [*EXTRACTORS, *DETECTORS]
