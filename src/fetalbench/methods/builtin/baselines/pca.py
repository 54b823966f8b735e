"""Principal components of the leads (Zarzoso et al. 1997)."""

import numpy as np

from fetalbench.recording import Floats

KEPT_VARIANCE = 0.999
FEWEST_KEPT = 4  # with few leads, the fetus often lies in the last thousandth
ROUNDING = 1e-9  # of the largest component


def separate(x: Floats) -> Floats:
    """Each of unit variance, the largest first. Standardising the leads first does worse."""
    components, sizes, _ = np.linalg.svd(x - x.mean(axis=0), full_matrices=False)
    is_needed = np.cumsum(sizes**2) - sizes**2 < KEPT_VARIANCE * np.sum(sizes**2)
    is_needed[:FEWEST_KEPT] = True
    return components[:, is_needed & (sizes > ROUNDING * sizes[0])] * np.sqrt(len(x))
