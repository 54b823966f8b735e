"""Choosing leads by name or number, telling their roles, and saying what was understood."""

import re
import warnings
from collections.abc import Mapping

from fetalbench.errors import InputError, InputWarning, warn
from fetalbench.io.text.cells import snake_case
from fetalbench.recording import LazyRecording, Recording

ABDOMINAL, THORACIC, SCALP, SOUND = "abdominal", "thoracic", "fetal scalp", "sound"
DEVICE, NOT_ECG = "a reading of the device", "not ECG"

# Each is searched for in a lead's name, reduced to lower-case words joined by underscores.
_SCALP = re.compile(r"direct|scalp|(^|_)(fse|dfecg)(?![a-z])")
_ABDOMINAL = re.compile(r"abd|belly|(^|_)(a_?ecg|ab)(?![a-z])")
_THORACIC = re.compile(r"thora|chest|(^|_)(thor?|thx|m_?ecg|maternal_ecg)(?![a-z])")
_NOT_ECG = re.compile(
    r"resp|rsp|toco|label|annot|marker|event|trigger|status|sync|qrs|peak|beat"
    r"|(^|_)([fm]?hr|sti|stim|trig|ttl|uc|temp|temperature|spo2|pcg|ppg|pleth|eda|gsr|ehg|pressure)(?![a-z])"
)
_DEVICE = re.compile(
    r"accel|gyro|magnet|batter|impedance|rssi|time_?stamp|(analog|digital)_channel"
    r"|(^|_)(acc|gyr|mag|imu)_?[xyz]?(?![a-z])|^[agm][xyz]$"
    r"|^(other|not_used|reserved|digital|n?seq|(sample|packet)_(index|number))(_?\d+)*$"
)
_SOUND = re.compile(r"pcg|phono|sound|audio|mic", re.IGNORECASE)
_ANY_ECG = re.compile(r"(^|_)e[ck]g")
_RANGE = re.compile(r"(\d{1,6})(?:\s*-\s*(\d{1,6}))?", re.ASCII)


def _listing(recording: Recording | LazyRecording) -> str:
    return ", ".join(f"{number} {name}" for number, name in enumerate(recording.leads, start=1))


def _find(recording: Recording | LazyRecording, word: str) -> list[int]:
    names = recording.leads
    if word in names:
        return [names.index(word)]
    if numbers := _RANGE.fullmatch(word):
        first, last = int(numbers[1]), int(numbers[2] or numbers[1])
        if 1 <= first <= last <= len(names):
            return list(range(first - 1, last))
    key = snake_case(word).replace("_", "")
    alike = [i for i, name in enumerate(names) if key and snake_case(name).replace("_", "") == key]
    if len(alike) != 1:
        raise InputError(
            f"There is no lead {word!r}. Use names or numbers from: {_listing(recording)}."
        )
    return alike


def select_leads(recording: Recording | LazyRecording, text: str) -> list[int]:
    """The columns meant by comma-separated names, numbers from 1, or ranges such as 1-4."""
    words = [text] if text in recording.leads else [word.strip() for word in text.split(",")]
    return list(dict.fromkeys(lead for word in words for lead in _find(recording, word)))


def _named(recording: Recording | LazyRecording, pattern: re.Pattern[str]) -> list[int]:
    return [i for i, name in enumerate(recording.leads) if pattern.search(snake_case(name))]


def role_by_name(name: str) -> str:
    """The role that a lead's name suggests; empty where the name says nothing."""
    roles = {SCALP: _SCALP, DEVICE: _DEVICE, SOUND: _SOUND, NOT_ECG: _NOT_ECG}
    roles |= {THORACIC: _THORACIC, ABDOMINAL: _ABDOMINAL}
    found = [role for role, pattern in roles.items() if pattern.search(snake_case(name))]
    # "mic" may be part of any word, as in "Abdomen microvolts".
    return next((r for r in found if r != SOUND or not {ABDOMINAL, THORACIC} & set(found)), "")


def signal_leads(recording: Recording | LazyRecording) -> list[int]:
    """All but the device's own readings, such as those of an accelerometer."""
    every, own = range(len(recording.leads)), _named(recording, _DEVICE)
    return [lead for lead in every if lead not in own] or list(every)


def sound_leads(recording: Recording | LazyRecording) -> list[int]:
    named = [i for i, name in enumerate(recording.leads) if _SOUND.search(name)]
    return named or signal_leads(recording)


def lead_roles(
    recording: Recording | LazyRecording, abdominal: str | None = None, thoracic: str | None = None
) -> tuple[list[int], list[int]]:
    """The abdominal and the thoracic columns: those given, or else those named so.

    Where no lead is named abdominal, all are that have no other role. `thoracic="none"` uses no
    thoracic lead. A scalp lead is never either.
    """
    scalp = _named(recording, _SCALP)
    belly = select_leads(recording, abdominal) if abdominal else []
    is_off = thoracic is not None and thoracic.strip().lower() == "none"
    chest = select_leads(recording, thoracic) if thoracic and not is_off else []
    for lead in belly + chest:
        name = recording.leads[lead]
        if lead in scalp:
            raise InputError(
                f"{name!r} is a scalp lead, which extraction never uses. Leave it out."
            )
        if lead in belly and lead in chest:
            raise InputError(f"{name!r} is in both --abdominal and --thoracic. Keep it in one.")

    taken = {*scalp, *belly, *chest, *_named(recording, _NOT_ECG), *_named(recording, _DEVICE)}
    named_chest = [i for i in _named(recording, _THORACIC) if i not in taken]
    if not thoracic:
        chest = named_chest
    free = [i for i in range(len(recording.leads)) if i not in taken and i not in named_chest]
    belly = belly or [i for i in _named(recording, _ABDOMINAL) if i in free]
    if belly:
        spare = [i for i in _named(recording, _ANY_ECG) if i in free and i not in belly]
        if spare and not (abdominal or thoracic or chest):
            warn(
                f"{', '.join(recording.leads[i] for i in spare)}: not used, since the name does "
                "not say where it lies. If it is on the mother's chest, name it with --thoracic."
            )
        return belly, chest
    if not free:
        raise InputError(
            f"No lead is abdominal. Choose some with --abdominal, from: {_listing(recording)}."
        )
    if not thoracic and len(free) > 1:
        warnings.warn(
            "No lead is named abdominal, so these are taken to be: "
            f"{', '.join(recording.leads[i] for i in free)}. "
            "If not so, give --abdominal or --thoracic.",
            InputWarning,
            stacklevel=2,
        )
    return free, chest


def understood(recording: LazyRecording, used: Mapping[int, str]) -> dict[str, str]:
    """What was understood of the file, by label. `used` has the role of each lead in use."""
    lines = {"Format": recording.format} if recording.format else {}
    lines["Recording"] = (
        f"{recording.duration_s:.1f} s at {recording.fs:g} Hz ({len(recording.rows):,} samples)"
    )
    for i, (name, unit) in enumerate(zip(recording.leads, recording.units, strict=True)):
        role = used.get(i) or ", ".join(filter(None, [role_by_name(name), "unused"]))
        lines[f"Lead {i + 1}"] = f"{name} ({unit or 'no unit stated'}): {role}"
    if recording.set_aside:
        lines["Not leads"] = ", ".join(f"{name} ({what})" for name, what in recording.set_aside)
    return lines
