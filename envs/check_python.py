"""Says before an install, and in plain words, whether this Python will do."""

import shutil
import sys

REMEDY = "Name another, as in: make PYTHON=python3.13"

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit("Python 3.11 or later is needed. " + REMEDY)
if sys.version_info >= (3, 14) and not shutil.which("cc"):
    sys.exit(
        "On Python 3.14 and later, a library of Snakemake's (immutables) must be compiled, and "
        "there is no C compiler here. Install one, or use Python 3.11 to 3.13. " + REMEDY
    )
