from fetalbench.runner.jobs.rank import rank_methods
from fetalbench.runner.process import run_job

run_job(rank_methods)
