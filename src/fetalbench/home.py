"""Where the workflow's files are: in a checkout, or inside the installed package."""

from pathlib import Path

from fetalbench.imports import PACKAGE

HOME = PACKAGE / "_home" if (PACKAGE / "_home").is_dir() else PACKAGE.parents[1]

# Relative to the working directory.
RESULTS = Path("results")
WORK = RESULTS / "work"
METHODS = Path("workflow/methods")
STATE = Path(".snakemake/fetalbench")
