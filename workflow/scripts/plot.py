import os

from fetalbench.support.cores import THREAD_VARIABLES

os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))  # the cores go to figures, one each

from fetalbench.runner.jobs.plot import plot_study
from fetalbench.runner.process import run_job

run_job(plot_study)
