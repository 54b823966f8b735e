from fetalbench.runner.jobs.train import gather_examples
from fetalbench.runner.process import run_job

run_job(gather_examples)
