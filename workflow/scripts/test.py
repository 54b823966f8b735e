import sys

from fetalbench.runner.jobs.test import test_block
from fetalbench.runner.process import job

order, output, *scores = sys.argv[1:]
with job():
    test_block(order, output, scores)
