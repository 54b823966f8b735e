"""Calls a method's function on each signal of a file. It needs only NumPy.

python run_method.py METHOD.py NOISY.npz OUTPUT.npz
"""

import inspect
import json
import runpy
import sys
import time
from pathlib import Path

import numpy as np

script, noisy, output = sys.argv[1], np.load(sys.argv[2]), sys.argv[3]
sys.path.append(str(Path(script).parent))
task, parameters = str(noisy["task"]), json.loads(str(noisy["params"]))
name = "denoise" if task in ("fecg", "fpcg") else task.removesuffix("-sounds")
function = runpy.run_path(script)[name]
taken = [key for key in ("beats", "thoracic") if key in inspect.signature(function).parameters]
outputs, errors, seconds = {}, [], []
for i, fs in enumerate(noisy["fs"]):
    more = {key: noisy[f"{key}{i}"] if noisy[f"{key}{i}"].size else None for key in taken}
    x, started, error = noisy[f"x{i}"], time.process_time(), ""
    try:
        y = np.asarray(function(x, float(fs), **more, **parameters))
        outputs |= {} if y.dtype == object else {f"y{i}": y}
    except Exception as failure:
        error = f"{type(failure).__name__}: {failure}"
    seconds.append(time.process_time() - started)
    errors.append(error)
np.savez(output, errors=np.array(errors, dtype=str), seconds=seconds, **outputs)
