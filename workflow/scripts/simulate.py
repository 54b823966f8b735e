from fetalbench.runner.jobs.simulate import simulate_study
from fetalbench.runner.process import run_job

run_job(simulate_study)
