import sys
from pathlib import Path

from fetalbench.runner.process import plain_errors
from fetalbench.runner.publish import publish, ship_entries

with plain_errors():
    ship_entries(Path(sys.argv[1]), Path("workflow/entries/published"))
    publish(Path(sys.argv[1]))
