"""Whole chains, which the paper calls for: a canceller, then a wavelet method on each lead."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby, product

import numpy as np

from fetalbench.methods.builtin.stationary import denoise_all
from fetalbench.methods.builtin.stationary.grid import WaveletMethod
from fetalbench.methods.method import Member, Method, Observation
from fetalbench.recording import Floats
from fetalbench.studies.extraction.design import chain


def with_chains(
    cancellers: Sequence[Method], cells: Sequence[WaveletMethod]
) -> tuple[list[Method], list[Method]]:
    """The cancellers and their chains as one family, in which each canceller runs once."""
    alone = [replace(method, run=Member(_run, (method, None))) for method in cancellers]
    return alone, [
        replace(method, name=chain(method.name, cell.name), run=Member(_run, (method, cell)))
        for method, cell in product(cancellers, cells)
    ]


def _run(
    seen: Observation, variants: Sequence[tuple[Method, WaveletMethod | None]]
) -> Iterator[Floats]:
    residual = cache(lambda canceller: canceller.run(seen))
    for (canceller, is_alone), same in groupby(variants, lambda v: (v[0], v[1] is None)):
        if is_alone:
            yield residual(canceller)
            continue
        cells = [cell for _, cell in same if cell]
        leads = (Observation(lead.copy(), seen.fs) for lead in residual(canceller).T)
        for outputs in zip(*(denoise_all(lead, cells) for lead in leads), strict=True):
            yield np.column_stack(outputs)
