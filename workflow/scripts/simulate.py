import sys

from fetalbench.runner.jobs.simulate import keep_simulated
from fetalbench.runner.process import job

spec, output = sys.argv[1:]
with job():
    keep_simulated(spec, output)
