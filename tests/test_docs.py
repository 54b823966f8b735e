"""The manual's links lead somewhere, its references are current, and its examples work."""

import re
import runpy
import shlex
import subprocess
import sys
import warnings
from pathlib import Path

import pandas as pd
import pytest
import typer.main

from fetalbench.cli.main import build_app, main
from fetalbench.runner.settings import load_settings
from fetalbench.studies.registry import study_names
from fetalbench.support import cores
from fetalbench.support.home import HOME

PAGES = [*HOME.glob("*.md"), *HOME.glob("docs/**/*.md"), *HOME.glob("results/published/*.md")]
REFERENCES = runpy.run_path(str(HOME / "docs/scripts/references.py"))["PAGES"]
COMMANDS = typer.main.get_command(build_app()).commands
# These pages name files that only their reader has, so their examples are checked but not run.
NOT_RUN = ("formats.md", "measurements.md", "speed.md")
# The Python examples that start with a file's name, or that are a rule, run in tests/workflow/.
PART_OF_A_WORKFLOW = re.compile(r"# \S+\.py\n|this = method")


def each(pages):
    return pytest.mark.parametrize("page", sorted(pages), ids=lambda p: str(p.relative_to(HOME)))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def blocks(page):
    return re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"))


def command_lines(code):
    lines = re.split(r"\n|&&", code.replace("\\\n", " ").replace(".venv/bin/", ""))
    return [words for line in lines if (words := shlex.split(line, comments=True))]


@each(PAGES)
def test_every_link_leads_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize("name", REFERENCES)
def test_the_references_are_current(name):
    written = (HOME / "docs/reference" / name).read_text(encoding="utf-8")
    assert written == REFERENCES[name](), "Run `make docs`, and commit the result."


def test_every_setting_is_explained():
    assert re.findall(r"(?m)^\| (`\S+`) .*\|  \|$", REFERENCES["settings.md"]()) == []


def test_the_count_of_verdicts_is_the_published_one():
    claims = pd.read_csv(HOME / "results/published/claims.csv").query("kind == 'claim'")
    counts = claims.value_counts(["paper", "dataset", "verdict"])
    page = (HOME / "docs/papers/statistics.md").read_text(encoding="utf-8")
    rows = re.findall(r"\| \[(\w+) (\d+)\]\S+ \| `(\w+)` \| (\d+) \| (\d+) \| (\d+) \|", page)
    assert rows
    for author, year, dataset, *stated in rows:
        found = counts[author.lower() + year][dataset]
        verdicts = ("reproduced", "partly", "not reproduced")
        assert [found.get(v, 0) for v in verdicts] == list(map(int, stated)), (author, dataset)


@each(PAGES)
def test_every_command_and_setting_exists(page, tmp_path):
    text = page.read_text(encoding="utf-8")
    shell = "".join(code for language, code in blocks(page) if language == "sh")
    for target in re.findall(r"`make ([a-z-]+)", text) + re.findall(r"(?m)^make (\S+)", shell):
        assert f"\n{target}:" in (HOME / "Makefile").read_text(), target
    for script in re.findall(r"python (\S+/\S+\.py)", text):
        assert (HOME / script).is_file(), script
    for name, rest in re.findall(r"`fetalbench ([a-z-]+)([^`]*)`", text):
        flags = {flag for parameter in COMMANDS[name].params for flag in parameter.opts}
        assert set(re.findall(r"--[a-z-]+", rest.split(" -- ")[0])) <= {*flags, "--help"}
    for language, code in blocks(page):
        if language == "yaml":
            (tmp_path / "mine.yaml").write_text(code)
            load_settings(tmp_path, file=tmp_path / "mine.yaml")
        for program, *words in command_lines(code) if language == "sh" else ():
            if program == "fetalbench" and words != ["--help"]:
                own = words[1 : words.index("--") if "--" in words else None]
                given = COMMANDS[words[0]].make_context(words[0], own).params  # runs nothing
                assert set(given.get("studies") or ()) <= {*study_names(), "pilot"}


@pytest.fixture
def reader(tmp_path, monkeypatch, capsys):
    """Follows a page in an empty folder, and in this process to save start-up time."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cores, "_allowed", 1)  # the commands raise it

    def command(words):
        monkeypatch.setattr(sys, "argv", words)
        with pytest.raises(SystemExit) as stop, warnings.catch_warnings():
            main()
        assert not stop.value.code, (words, capsys.readouterr())

    def follow(page):
        """A block of text must be part of what the example before it has printed."""
        names, printed = {}, ""
        for language, code in blocks(page):
            if language == "text" and page.name != "api.md":
                assert code in printed
            elif language == "python" and not PART_OF_A_WORKFLOW.match(code):
                exec(code, names)
            for words in command_lines(code) if language == "sh" else ():
                if words[0] == "fetalbench" and words[1] not in ("run", "download", "reproduce"):
                    command(words)
            printed = capsys.readouterr().out

    return follow


@each(page for page in PAGES if blocks(page) and page.name not in (*NOT_RUN, "tutorial.md"))
def test_the_examples_run(page, reader):
    text = page.read_text(encoding="utf-8")
    if "denoise lead.csv" in text or "denoise signal.csv" in text:
        Path("signal.csv").write_text("".join(f"{n * 7919 % 13}\n" for n in range(4096)))
        Path("peaks.csv").write_text("500\n1400\n2300\n3200\n")
        Path("lead.csv").write_text("Sampling rate: 2048 Hz\n" + Path("signal.csv").read_text())
    reader(page)


def test_the_tutorial(reader, cli):
    """Its run is only planned. tests/workflow/test_tasks.py ranks an added detector."""
    reader(page := HOME / "docs/start/tutorial.md")
    assert all(Path("cleaned", name).is_file() for name in ("report.html", "beats.csv"))
    assert '"ts-c"' in Path("workflow/methods/mine.py").read_text()
    (run,) = re.findall(r"(?m)^fetalbench (run .*)", page.read_text(encoding="utf-8"))
    done = cli(*run.split(), "--", "--dry-run")
    assert done.returncode == 0 and "score_added" in done.stdout + done.stderr


def test_the_site_builds_and_needs_no_network(tmp_path):
    pytest.importorskip("mkdocs")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(command, cwd=HOME, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for page in tmp_path.rglob("*.html"):
        loads = r"<(?:script|link|img)[^>]*(?:src|href)=.(?:https?:)?//"
        assert not re.search(loads, page.read_text(encoding="utf-8")), page
