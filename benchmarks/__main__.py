"""Run the benchmarks and exit with 1 if outputs disagree or a target is missed."""

import argparse
import os
import platform
import sys
from importlib import import_module, metadata
from pathlib import Path

# Each is a module of this package with a function `main` that returns its exit status.
PARTS = ("rank", "release", "comparisons", "scaling", "codec")
ON_REQUEST = ("study", "day", "memory", "measurements", "credibility", "steps", "habits", "leads")
PACKAGES = ("numpy", "scipy", "numba", "PyWavelets")


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(models, platform.processor() or platform.machine())


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        metavar="PART",
        help=f"by default {', '.join(PARTS)}; also {', '.join(ON_REQUEST)}",
    )
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - {*PARTS, *ON_REQUEST}:
        parser.error(f"unknown part {unknown.pop()!r}; choose from {', '.join(PARTS + ON_REQUEST)}")
    # These are read when NumPy is first imported.
    for pool in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{pool}_NUM_THREADS"] = "1"
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in PACKAGES)
    print(f"{processor()}, {os.cpu_count()} cores; Python {platform.python_version()}, {versions}")
    status = 0
    for part in parts:
        print(f"\n## {part}\n", flush=True)
        status |= import_module(f"benchmarks.{part}").main()
    return status


if __name__ == "__main__":
    sys.exit(main())
