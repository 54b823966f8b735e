import sys

from fetalbench.runner.jobs.score import score_shard
from fetalbench.runner.process import job

spec, part, output, *denoised = sys.argv[1:]
with job():
    score_shard(spec, part, output, denoised)
