import sys

from fetalbench.runner.jobs.score import export_shard
from fetalbench.runner.process import job

spec, part, track, output = sys.argv[1:]
with job():
    export_shard(spec, part, track, output)
