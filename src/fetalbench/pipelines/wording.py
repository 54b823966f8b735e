"""A result in plain words, for the terminal and for the page alike."""

from typing import Any

from fetalbench.pipelines.findings import Findings
from fetalbench.pipelines.notes import INTERVALS

_CANCELLERS = {"qrd-rls": "QRD-RLS", "template": "template subtraction", "none": "none, as asked"}
_NOTHING = "none: auto needs a fetal rhythm, so the signal is zero. To see the leads: --method raw"


def ecg_steps(
    leads: tuple[str, ...], choices: dict[str, Any], cancel: str, is_cleaned: bool
) -> dict[str, str]:
    used = choices["cancellation_s"]
    cancellation = ", ".join(
        _CANCELLERS[name] + (f" for {seconds:.0f} s" if len(used) > 1 else "")
        for name, seconds in used.items()
    )
    if "template" in used and choices["thoracic_leads"] and cancel != "template":
        cancellation += " (QRD-RLS did clearly worse, or its thoracic leads were unusable)"
    mains, mother = choices["mains_hz"], choices["maternal_bpm"]
    return {
        "Abdominal leads": ", ".join(leads),
        "Thoracic leads": ", ".join(choices["thoracic_leads"]) or "none",
        "Mains": f"{mains:g} Hz, removed" if mains else "none found",
        "Maternal rate": f"{mother:.0f} bpm" if mother else "none found",
        "Cancellation": cancellation or "none: the leads are flat",
        "Cleaning": choices["method"] if is_cleaned else _NOTHING,
    }


def measured(found: Findings) -> dict[str, str]:
    """By label. The notes say why something is not measured."""
    summary, rate = found.summary, "none: no credible fetal rhythm was found"
    if summary["fhr_bpm"] is not None:
        rate = (
            f"{summary['fhr_bpm']:.1f} bpm, from {summary['beats']} beats "
            f"that cover {summary['coverage']:.0%} of the recording"
        )
    lines = {"Fetal heart rate": rate, "Longest gap": f"{summary['longest_gap_s']:g} s"}
    lines["Variability (STV)"] = value_text(summary["stv_ms"], "{:.1f} ms")
    for name, label in () if found.is_sound else INTERVALS.items():
        lines[label] = value_text(summary[name], "{:.0f} ms" if name.endswith("ms") else "{:.2f}")
    return lines


def value_text(value: float | None, form: str) -> str:
    return "not measured" if value is None else form.format(value)
