import sys
from pathlib import Path

from fetalbench.runner.process import plain_errors
from fetalbench.runner.publish import publish

with plain_errors():
    publish(Path(sys.argv[1]))
