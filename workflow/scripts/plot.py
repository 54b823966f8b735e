import gc
import os
import sys

from fetalbench.cores import THREAD_VARIABLES

os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))  # the cores go to figures, one each
gc.set_threshold(200_000)  # imports and figures make many objects that last

from fetalbench.runner.jobs.plot import plot_study  # noqa: E402
from fetalbench.runner.process import job  # noqa: E402

order, folder, section, cores, *inputs = sys.argv[1:]
with job():
    plot_study(order, folder, section, inputs, int(cores))
gc.freeze()  # so that Python ends without a last search through them
