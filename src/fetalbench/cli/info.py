"""`fetalbench info`."""

from contextlib import suppress

from fetalbench.cli import reading
from fetalbench.cli.terminal import print_lines
from fetalbench.errors import InputError


def command(
    file: reading.File,
    fs: reading.Rate = None,
    variable: reading.Variable = None,
    encoding: reading.Encoding = None,
    time_unit: reading.TimeUnit = None,
    decimal: reading.Decimal = None,
    truncated: reading.Truncated = False,
) -> None:
    """Show what is understood of a file: its format, rate and length, and each lead's role."""
    from fetalbench.io.leads import ABDOMINAL, SOUND, THORACIC, lead_roles, role_by_name, understood
    from fetalbench.io.read import open_recording
    from fetalbench.pipelines.prepare import inspect

    options = reading.options(fs, variable, encoding, time_unit, decimal, truncated)
    recording = open_recording(file, **options)
    used = {i: SOUND for i, name in enumerate(recording.leads) if role_by_name(name) == SOUND}
    left_out = list(range(len(recording.leads)))
    with suppress(InputError):  # that no lead is usable shows in the listing
        if recording.is_sound_file:
            used = used or dict.fromkeys(left_out, SOUND)
        elif len(used) < len(recording.leads):
            belly, chest = lead_roles(recording)
            used = dict.fromkeys(belly, ABDOMINAL) | dict.fromkeys(chest, THORACIC) | used
        usable = inspect(recording, list(used), is_ecg=SOUND not in used.values()).usable
        left_out = [lead for lead in used if lead not in usable]
    print_lines(
        understood(
            recording, used | {i: "empty or constant, unused" for i in left_out if i in used}
        )
    )
