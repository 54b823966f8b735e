"""Scaled template subtraction (Cerutti et al. 1986): one least-squares gain for each beat."""

from fetalbench.abdominal.steps import Leads
from fetalbench.methods.builtin.baselines.buffer import subtract_beats
from fetalbench.recording import Floats


def _scaled(_: Floats, template: Floats, beat: Floats) -> Floats:
    return template * (template @ beat) / (template @ template or 1.0)


def cancel(leads: Leads) -> Floats:
    return subtract_beats(leads, _scaled)
