"""Template subtraction (Cerutti et al. 1986): the median of her last 20 beats, unscaled."""

from fetalbench.abdominal.steps import Leads
from fetalbench.methods.builtin.baselines.buffer import subtract_beats
from fetalbench.recording import Floats


def cancel(leads: Leads) -> Floats:
    return subtract_beats(leads, lambda _buffer, template, _beat: template)
