"""Says before an install, and in plain words, whether this Python will do."""

import shutil
import sys

REMEDY = "Name another, as in: make PYTHON=python3.13"

if not (3, 11) <= sys.version_info < (3, 15):  # the pinned h5py has no build for a later one
    sys.exit("Python 3.11 to 3.14 is needed. " + REMEDY)
if sys.version_info >= (3, 14) and not shutil.which("cc"):
    sys.exit(
        "On Python 3.14, a library of Snakemake's (immutables) must be compiled, and "
        "there is no C compiler here. Install one, or use Python 3.11 to 3.13. " + REMEDY
    )
