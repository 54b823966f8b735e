import sys

from fetalbench.runner.jobs.report import write_report
from fetalbench.runner.process import job

spec, folder, *sections = sys.argv[1:]
with job():
    write_report(spec, folder, sections)
