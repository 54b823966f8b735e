import sys

from fetalbench.runner.jobs.test import test_block
from fetalbench.runner.process import job

spec, output, *scores = sys.argv[1:]
with job():
    test_block(spec, output, scores)
