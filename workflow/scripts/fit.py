from fetalbench.runner.jobs.train import fit_function
from fetalbench.runner.process import run_job

run_job(fit_function)
