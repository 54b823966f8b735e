from fetalbench.runner.jobs.score import score_shard
from fetalbench.runner.process import run_job

run_job(score_shard)
