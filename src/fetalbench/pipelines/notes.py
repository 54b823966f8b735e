"""What a user must be told of the beats, in plain words."""

from collections import Counter

from fetalbench.abdominal.auto import LARGER, OTHER_TWIN, UNDECIDED
from fetalbench.detect.fetal.mother import SLOWEST_ALONE_BPM

FAINT_QUALITY = 0.35
LITTLE = 0.5  # of a recording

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
