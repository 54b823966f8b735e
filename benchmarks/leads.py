"""How the time and the memory of `process_ecg` grow with the number of leads."""

import warnings
from functools import partial

import numpy as np

import fetalbench
from benchmarks.measure import least_seconds, peak_megabytes, print_header, print_row
from fetalbench.simulate.pregnancy import simulate_pregnancy

COUNTS, FS, DURATION_S = (16, 64, 256), 1000.0, 10
MOST_GROWTH = 1.5  # of the cost per lead, from the fewest leads


def main() -> int:
    warnings.simplefilter("ignore", fetalbench.InputWarning)
    rng, jobs = np.random.default_rng(0), []
    x = simulate_pregnancy(rng, FS, DURATION_S).abdominal()
    for count in COUNTS:
        mixed = x @ rng.normal(0, 0.5, (x.shape[1], count)) + rng.normal(0, 3, (len(x), count))
        names = tuple(f"abdomen_{number}" for number in range(count))
        recording = fetalbench.Recording(mixed, FS, names, ("uV",) * count)
        jobs.append(partial(fetalbench.process_ecg, recording))
    costs = np.transpose([least_seconds(*jobs, budget_s=0), list(map(peak_megabytes, jobs))])
    growth = costs / costs[0] / np.divide(COUNTS, COUNTS[0])[:, None]
    print_header("leads", "time", "per lead", "memory", "per lead")
    for count, (seconds, megabytes), ratios in zip(COUNTS, costs, growth, strict=True):
        cells = (
            f"{seconds:.2f} s",
            f"{ratios[0]:.2f}×",
            f"{megabytes:.0f} MB",
            f"{ratios[1]:.2f}×",
        )
        print_row(count, *cells)
    return int(growth.max() > MOST_GROWTH)
