from fetalbench.runner.jobs.test import test_block
from fetalbench.runner.process import run_job

run_job(test_block)
