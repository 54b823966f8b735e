import sys

from fetalbench.runner.jobs.plot import plot_study
from fetalbench.runner.process import job

order, folder, section, *blocks = sys.argv[1:]
with job():
    plot_study(order, folder, section, blocks)
