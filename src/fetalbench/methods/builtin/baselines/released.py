"""The cancellers of the study `extraction`, and the chain of Baldazzi 2020."""

from dataclasses import replace

import numpy as np

from fetalbench.abdominal.steps import Leads, after_qrd_rls, after_template
from fetalbench.methods.builtin.stationary import denoise_all
from fetalbench.methods.builtin.stationary.grid import wavelet_grid
from fetalbench.methods.method import Observation
from fetalbench.recording import Floats


def multi_reference(leads: Leads) -> Floats:
    return after_qrd_rls(leads, warm_up=True).abdominal


def single_reference(leads: Leads) -> Floats:
    return multi_reference(replace(leads, thoracic=leads.thoracic[:, :1]))


def template(leads: Leads) -> Floats:
    return after_template(leads).abdominal


def with_wavelets(leads: Leads) -> Floats:
    cell = wavelet_grid(["swt"], [7], ["han"])
    each = (Observation(lead.copy(), leads.fs) for lead in multi_reference(leads).T)
    return np.column_stack([output for lead in each for output in denoise_all(lead, cell)])
