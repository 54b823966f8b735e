import sys
from pathlib import Path

from fetalbench.runner.process import plain_errors
from fetalbench.runner.publish import publish, ship_entries

# The data sets of which we have only copies that were rewritten from MATLAB files.
REWRITTEN = ("matonia", "nstdb")

with plain_errors():
    ship_entries(Path(sys.argv[1]), Path("workflow/entries/published"))
    publish(Path(sys.argv[1]), REWRITTEN)
