from fetalbench.runner.jobs.score import export_shard
from fetalbench.runner.process import run_job

run_job(export_shard)
