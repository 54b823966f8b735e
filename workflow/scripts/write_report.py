from fetalbench.runner.jobs.report import write_report
from fetalbench.runner.process import run_job

run_job(write_report)
