"""What a user must be told of the beats, in plain words."""

from collections import Counter
from collections.abc import Mapping

from fetalbench.auto.ecg.mother import SLOWEST_ALONE_BPM
from fetalbench.auto.ecg.segments import LARGER, OTHER_TWIN, UNDECIDED

FAINT_QUALITY = 0.35
USUAL_MOTHER_BPM = (50.0, 135.0)
LITTLE = 0.5  # of a recording
VARIABILITY_S = 595.0  # ten minutes, less the ends, where no interval is known
INTERVALS = {"pr_ms": "PR", "qrs_ms": "QRS", "qt_ms": "QT", "t_qrs": "T/QRS"}

_REMARKS = {
    UNDECIDED: "For {s:.0f} s, two hearts were found but could not be told apart, so neither is "
    "reported there. A chest lead (--thoracic) settles it. If the mother's ECG was removed "
    "beforehand, give --cancel none.",
    LARGER: "For {s:.0f} s, the heart taken as the fetus is much the larger of the two. That is as "
    "it should be if the mother's ECG was removed beforehand; then give --cancel none.",
    OTHER_TWIN: "For {s:.0f} s only the other fetal rhythm was found, and is left out.",
}


def coverage_notes(rhythm_s: float, duration_s: float) -> list[str]:
    if not 0 < rhythm_s < LITTLE * duration_s:
        return []
    return [
        f"The rate comes from only {rhythm_s:.0f} s, or {100 * rhythm_s / duration_s:.0f} % of the "
        "recording. It says nothing of the rest."
    ]


def clock_notes(maternal_bpm: float | None, fs: float) -> list[str]:
    """A mother's rate is the one clock in a recording that does not come from the file."""
    if maternal_bpm is None or USUAL_MOTHER_BPM[0] <= maternal_bpm <= USUAL_MOTHER_BPM[1]:
        return []
    return [
        f"The mother's heart seems to beat at {maternal_bpm:.0f} bpm, which is rare. The sampling "
        f"rate of {fs:g} Hz may be wrong: too {'high' if maternal_bpm > 100 else 'low'}, perhaps "
        "twofold. Check --fs, or give --time-unit ignore with the right --fs."
    ]


def variability_notes(stv_ms: float | None, known_s: float, is_sound: bool) -> list[str]:
    if stv_ms is None:
        return ["Variability is not measured: no minute has a rate for half of its time."]
    short = (
        f"Variability comes from only {known_s / 60:.1f} minutes with a rate. It is meant to be "
        "taken over ten minutes or more."
    )
    coarse = "Sounds time a beat less exactly than an ECG does, which raises the variability."
    return [short] * (known_s < VARIABILITY_S) + [coarse] * is_sound


def interval_notes(reasons: Mapping[str, str]) -> list[str]:
    return [
        f"Not measured: {', '.join(INTERVALS[n] for n in reasons if reasons[n] == why)}, "
        f"because {why}."
        for why in dict.fromkeys(reasons.values())
    ]


def ecg_notes(
    fhr_bpm: float | None,
    maternal_bpm: float | None,
    second_bpm: float | None,
    quality: float,
    remarks_s: Counter[str],
    has_chest: bool,
) -> list[str]:
    notes = [_REMARKS[remark].format(s=seconds) for remark, seconds in remarks_s.items() if remark]
    if second_bpm:
        notes.append(
            f"There is a second fetal rhythm, at {second_bpm:.0f} bpm, as with twins. The beats "
            "and the rate are of one of them, and the cleaned signal holds both."
        )
    if fhr_bpm is not None:
        faint = (
            "The fetal beats are faint, so some may be false and the rate wrong. Give more leads."
        )
        return notes + [faint] * (quality < FAINT_QUALITY)
    if notes:
        return notes
    if maternal_bpm is None:
        return ["No heart rhythm stands out of the noise. Check the leads and the sampling rate."]
    if maternal_bpm > SLOWEST_ALONE_BPM and not has_chest:
        return [
            f"The only rhythm, at {maternal_bpm:.0f} bpm, is taken to be the mother's. "
            "If her ECG was removed beforehand, give --cancel none."
        ]
    return ["Beside the mother's, no rhythm stands out of the noise, so there is no fetal rate."]
