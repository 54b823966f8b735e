"""What was understood of a file, in words: its format, rate and length, and each lead's role."""

from collections.abc import Mapping

from fetalbench.io.leads import role_by_name
from fetalbench.tape import Tape


def understood(tape: Tape, used: Mapping[int, str]) -> dict[str, str]:
    """By label. `used` has the role of each lead that a command works on."""
    lines = {"Format": tape.format} if tape.format else {}
    lines["Recording"] = f"{tape.duration_s:.1f} s at {tape.fs:g} Hz ({len(tape.rows):,} samples)"
    for i, (name, unit) in enumerate(zip(tape.leads, tape.units, strict=True)):
        role = used.get(i) or ", ".join(filter(None, [role_by_name(name), "unused"]))
        lines[f"Lead {i + 1}"] = f"{name} ({unit or 'no unit stated'}): {role}"
    if tape.set_aside:
        lines["Not leads"] = ", ".join(f"{name} ({what})" for name, what in tape.set_aside)
    return lines
