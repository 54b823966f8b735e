"""What a user must be told of the beats, in plain words."""

from collections import Counter
from collections.abc import Mapping, Set

from fetalbench.auto.ecg.mother import FASTEST_ADULT_BPM
from fetalbench.auto.ecg.segments import ATRIAL, LARGER, OTHER_TWIN, UNDECIDED

SURE = 0.9  # a beat with less confidence is doubtful
MUCH_DOUBT = 0.1  # of the time with a rate
INFLATED = 1.25  # times the variability between normal beats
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
    ATRIAL: "For {s:.0f} s, the only other rhythm is too broad a wave for a fetal complex, and is "
    "left out. It may be the mother's own P waves, or a moving electrode.",
    OTHER_TWIN: "For {s:.0f} s only the other fetal rhythm was found, and is left out.",
}


def coverage_notes(rhythm_s: float, duration_s: float) -> list[str]:
    if not 0 < rhythm_s < LITTLE * duration_s:
        return []
    return [
        f"The rate comes from only {rhythm_s:.0f} s, or {100 * rhythm_s / duration_s:.0f} % of the "
        "recording. It says nothing of the rest."
    ]


def doubt_notes(doubtful_s: float, rhythm_s: float) -> list[str]:
    if not doubtful_s > MUCH_DOUBT * rhythm_s:
        return []
    return [
        f"For {doubtful_s:.0f} s the fetal beats are faint, so some may be false and the rate "
        "wrong. report.html shades those stretches. More leads, or a quieter recording, may help."
    ]


def equipment_notes(tones_hz: Set[int], devices_bpm: Set[int]) -> list[str]:
    tones, trains = (", ".join(map(str, sorted(found)[:6])) for found in (tones_hz, devices_bpm))
    return [
        f"Pulses at {trains} a minute are steadier or narrower than any heart's, as from a "
        "stimulator, a pump or a simulator. They were taken out, and the search was made again."
    ] * bool(trains) + [
        f"A steady tone near {tones} Hz was taken out. It is not the mains; a railway or a motor "
        "can cause one."
    ] * bool(tones)


def detector_notes(name: str) -> list[str]:
    return [
        f"The beats are those of {name}. They have no confidence, and nothing "
        "has tested whether they are a fetus's."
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


def irregularity_notes(
    stv_ms: float | None, normal_ms: float | None, premature: int, pauses: int
) -> list[str]:
    if stv_ms is None or not premature + pauses or stv_ms <= INFLATED * (normal_ms or 0):
        return []
    normal = "is not measured" if normal_ms is None else f"is {normal_ms:.1f} ms"
    return [
        f"The variability of {stv_ms:.1f} ms is inflated by {premature} premature beat(s) and "
        f"{pauses} pause(s). Between normal beats it {normal} (stv_normal_ms)."
    ]


def notch_notes(qrs_ms: float | None, has_notch: bool) -> list[str]:
    return ["The file states a notch filter, whose ringing may lengthen the QRS."] * bool(
        qrs_ms and has_notch
    )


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
    remarks_s: Counter[str],
    has_chest: bool,
) -> list[str]:
    notes = [_REMARKS[remark].format(s=seconds) for remark, seconds in remarks_s.items() if remark]
    if second_bpm:
        notes.append(
            f"There is a second fetal rhythm, at {second_bpm:.0f} bpm, as with twins. The beats "
            "and the rate are of one of them, and the cleaned signal holds both."
        )
    if notes or fhr_bpm is not None:
        return notes
    if maternal_bpm is None:
        return ["No heart rhythm stands out of the noise. Check the leads and the sampling rate."]
    if maternal_bpm > FASTEST_ADULT_BPM and not has_chest:
        return [
            f"The only rhythm, at {maternal_bpm:.0f} bpm, is taken to be the mother's. "
            "If her ECG was removed beforehand, give --cancel none."
        ]
    return ["Beside the mother's, no rhythm stands out of the noise, so there is no fetal rate."]
