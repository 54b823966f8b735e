import os
import sys

from fetalbench.support.cores import THREAD_VARIABLES

os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))  # the cores go to figures, one each

from fetalbench.runner.jobs.plot import plot_study
from fetalbench.runner.process import job

spec, folder, section, cores, *inputs = sys.argv[1:]
with job():
    plot_study(spec, folder, section, inputs, int(cores))
