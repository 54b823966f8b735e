import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def real_data():
    """real_data("cinc2013") is that data set's folder; the test skips where it is absent."""

    def folder(name=""):
        root = os.environ.get("FETALBENCH_DATA")
        if not root or not (Path(root) / name).is_dir():
            pytest.skip(f"needs real recordings: set FETALBENCH_DATA to a folder holding {name}/")
        return Path(root).resolve() / name

    return folder


@pytest.fixture(scope="session")
def cli():
    """Run the command as a user would, and return the finished process."""

    def run(*args, cwd=None, timeout=600):
        command = [sys.executable, "-m", "fetalbench", *map(str, args)]
        return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=timeout)

    return run


@pytest.fixture
def enabled():
    def require(name, needs):
        if os.environ.get(f"FETALBENCH_{name}") != "1":
            pytest.skip(f"needs {needs}: set FETALBENCH_{name}=1, as .ci/run does")

    return require


@pytest.fixture
def slow(enabled):
    enabled("SLOW", "up to a minute")


@pytest.fixture
def latex(enabled, tmp_path):
    """Compiles files as one `article`. The test fails on an error, or on what leaves the page."""
    enabled("LATEX", "pdflatex")

    def compile_all(files, packages="booktabs,adjustbox"):
        (folder := tmp_path / "latex").mkdir()
        for number, file in enumerate(files):
            shutil.copy(file, folder / f"{number}-{file.name}")
        body = "".join(rf"\input{{{n}-{file.name}}}\clearpage " for n, file in enumerate(files))
        start = rf"\documentclass{{article}}\usepackage{{{packages}}}\begin{{document}}"
        (folder / "all.tex").write_text(rf"{start}{body}\end{{document}}")
        command = ["pdflatex", "-interaction=nonstopmode", "all.tex"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        faults = re.findall(r"(?m)^!.*|.*(?:Float too large|multiply defined).*", done.stdout)
        # A line of prose that LaTeX cannot hyphenate may stand out by a letter or two.
        faults += [
            pt for pt in re.findall(r"Overfull .*?([\d.]+)pt", done.stdout) if float(pt) > 10
        ]
        assert (done.returncode, faults) == (0, []), done.stdout[-3000:]

    return compile_all


@pytest.fixture(scope="session")
def browser():
    if os.environ.get("FETALBENCH_BROWSER") != "1":
        pytest.skip("needs Chromium on the PATH: set FETALBENCH_BROWSER=1, as .ci/run does")
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Opens a file. The test fails on any error in the console, dialog or request to a network."""
    faults, contexts = [], []

    def open_page(path, **options):
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
        page.goto(Path(path).resolve().as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
