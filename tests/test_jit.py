import os
import shutil
import subprocess
import sys
from pathlib import Path

from fetalbench.support.home import PACKAGE

KERNEL = """
from fetalbench.inner import inner
from fetalbench.support.jit import compiled

@compiled
def outer():
    return inner()
"""
INNER = "from fetalbench.support.jit import compiled\n\n@compiled\ndef inner():\n    return {}\n"


def test_editing_a_kernel_that_another_calls_recompiles_both(tmp_path):
    package = tmp_path / "fetalbench"
    shutil.copytree(PACKAGE, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "outer.py").write_text(KERNEL)
    command = [sys.executable, "-c", "from fetalbench.outer import outer; print(outer())"]
    for value in ("1", "22"):
        (package / "inner.py").write_text(INNER.format(value))
        output = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(tmp_path)})
        assert output.decode().strip() == value


def test_a_terminal_is_told_once_that_kernels_are_compiled(tmp_path):
    code = "import numpy, fetalbench.dsp.filters as f; f.highpass(numpy.ones(9), 4.0, 1.0)"
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    screen, terminal = os.openpty()
    for _ in range(2):
        subprocess.run([sys.executable, "-c", code], env=variables, stderr=terminal, check=True)
        os.write(terminal, b"done.")
    told = b""
    while told.count(b"done.") < 2:
        told += os.read(screen, 1000)
    assert [part.count(b"Compiling") for part in told.split(b"done.")] == [1, 0, 0]


def test_no_kernel_reads_or_writes_beyond_an_array(slow, tmp_path):
    """Numba's cache does not tell the two builds apart, so this one has a cache of its own."""
    variables = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    script = Path(__file__).with_name("every_kernel.py")
    subprocess.run([sys.executable, script], cwd=tmp_path, env=variables, check=True)


def test_a_damaged_crossed_or_full_cache_only_costs_a_compilation(tmp_path):
    (tmp_path / "k.py").write_text(INNER.replace("inner()", "inner(x)").format("x + x"))
    code = "import k; print(k.inner(1), k.inner(1.5), len(k.inner.stats.cache_hits))"

    def printed(first=""):
        variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-c", first + code]
        return subprocess.check_output(command, cwd=tmp_path, env=variables, text=True).strip()

    assert printed("import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (99, 99));") == "2 3.0 0"
    assert [printed(), printed()] == ["2 3.0 0", "2 3.0 2"]
    one, other = (path for path in (tmp_path / "cache").rglob("*") if path.is_file())
    one.write_bytes(other.read_bytes())
    other.write_bytes(b"")
    assert [printed(), printed()] == ["2 3.0 0", "2 3.0 2"]
