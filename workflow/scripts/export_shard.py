import sys

from fetalbench.runner.jobs.score import export_shard
from fetalbench.runner.process import job

order, part, track, output = sys.argv[1:]
with job():
    export_shard(order, part, track, output)
