"""Adaptive noise cancelling (Widrow et al. 1975) by recursive least squares."""

from fetalbench.abdominal.steps import Leads
from fetalbench.cancel import qrd_rls
from fetalbench.methods.builtin.baselines.adaptive import FORGETTING, TAPS, adapt
from fetalbench.recording import Floats


def cancel(leads: Leads) -> Floats:
    return adapt(leads, lambda x, reference: qrd_rls.cancel(x, reference, TAPS, FORGETTING))
