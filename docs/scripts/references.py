"""Write the references of the commands, the settings and the API from the code: make docs"""

import dataclasses
import inspect
import json
import re
import tempfile
import textwrap
from collections.abc import Iterable, Iterator
from enum import EnumType
from importlib import import_module
from pathlib import Path
from typing import Any, get_type_hints

import typer.main
import yaml

import fetalbench
from fetalbench.cli.main import build_app
from fetalbench.runner.settings import load_settings

DOCS = Path(__file__).resolve().parents[1]
NOTICE = "<!-- `make docs` writes this page from {}. Edit that, and not this file. -->"

# The first release documented these, so they keep these import paths. Add none lightly.
BUILDING_BLOCKS = {
    "cancel.mains": "remove_mains",
    "cancel.qrd_rls": "QrdRls settings_at_rate",
    "cancel.template": "subtract_template",
    "detect.delineator": "find_s1 find_s2",
    "detect.fetal": "find_fetal_beats",
    "detect.jqrs": "jqrs",
    "detect.maternal": "find_maternal_beats",
    "detect.pan_tompkins": "pan_tompkins",
    "detect.sound_rate": "estimate_rate",
    "filters": "highpass",
    "io.compressed": "Decoder Encoder",
    "io.compressed_files": "read_compressed write_compressed",
    "methods.checks": "check_method",
    "methods.ecg_wavelet": "between_beats denoise_family",
    "methods.fetal_beats": "detect_in_abdominal",
    "methods.names": "wavelet_grid",
    "methods.pcg_auto": "clean_sounds",
    "methods.pcg_wavelet": "filter_family",
    "metrics.beats": "match_beats",
    "simulate.pregnancy": "simulate_pregnancy",
    "wavelets.mother": "wavelet_from_beat",
    "wavelets.stationary": "Tree aligned_bands decompose reconstruct",
    "wavelets.stationary_noise": "noise_sigma_plain",
}
GUIDES = {
    "workflow/running.md": "run",
    "papers/reproduce.md": "reproduce",
    "methods/choosing.md": "methods",
    "benchmark/add-a-method.md": "new-method export-task score",
    "workflow/data.md": "download",
    "recordings/cleaning.md": "simulate denoise ecg pcg",
    "recordings/formats.md": "info",
    "recordings/codec.md": "compress decompress",
}


def one_line(text: str) -> str:
    return " ".join(text.split())


def table(headings: list[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [" | ".join(cell.replace("|", "\\|") for cell in row) for row in (headings, *rows)]
    lines.insert(1, " | ".join("---" for _ in headings))
    return "\n".join(f"| {line} |" for line in lines)


def page(source: str, *parts: str) -> str:
    return "\n\n".join([*filter(None, parts), NOTICE.format(source)]) + "\n"


def argument_row(parameter: Any, hints: dict[str, Any]) -> tuple[str, str, str]:
    hint = hints[parameter.name]
    choices = list(hint) if isinstance(hint, EnumType) else []
    meaning = parameter.help or ""
    default = parameter.default
    if stated := re.search(r"\s*\[default: (.*)\]", meaning):
        meaning, default = meaning.replace(stated[0], ""), stated[1]
    if choices:
        meaning += f" One of {', '.join(f'`{choice}`' for choice in choices)}."
    if parameter.envvar:
        meaning += f" The variable `{parameter.envvar}` sets it too."
    name = parameter.metavar or parameter.name.upper()
    if parameter.param_type_name == "option":
        name = ", ".join(parameter.opts) + ("" if parameter.is_flag else f" {name}")
    shown = "" if default is None or default is False else f"`{default}`"
    return f"`{name.replace('|', '/')}`", "required" if parameter.required else shown, meaning


def commands() -> str:
    parts = [
        "# Commands",
        "This page lists every argument of every command. `fetalbench COMMAND --help` prints the\n"
        "same in the terminal. A command ends with status 0 when it has done its work, and with\n"
        "status 2 when a file, a flag or a setting is at fault. The message then names the remedy.",
    ]
    app = build_app()
    hints = {entry.name: get_type_hints(entry.callback) for entry in app.registered_commands}
    every = typer.main.get_command(app).commands
    _, *reading = (argument_row(parameter, hints["info"]) for parameter in every["info"].params)
    for name, command in every.items():
        rows = [argument_row(parameter, hints[name]) for parameter in command.params]
        reads = set(reading) <= set(rows)
        more = " It also takes [the flags for reading a file](#flags-for-reading-a-file)." * reads
        rows = [row for row in rows if not (reads and row in reading)]
        [guide] = (page for page, names in GUIDES.items() if name in names.split())
        parts += [
            f"## `fetalbench {name}`",
            f"{one_line(command.help)} See [the guide](../{guide}).{more}",
            table(["argument", "default", "meaning"], ([c.strip() for c in row] for row in rows)),
        ]
    parts += ["## Flags for reading a file", table(["argument", "default", "meaning"], reading)]
    return page("the commands' help texts", *parts)


def keys_of(block: yaml.MappingNode, lines: list[str], above: str = "") -> Iterator[tuple]:
    """Each key of config.yaml, with its comments and whether it holds further keys."""
    for key, value in block.value:
        first = at = key.start_mark.line
        while lines[first - 1].lstrip().startswith("#"):
            first -= 1
        comments = [line.partition("#")[2].strip() for line in lines[first : at + 1]]
        comments = [f"`{text}`" if re.match(r"(- |\w+: )\{", text) else text for text in comments]
        meaning = re.sub(r"docs/(\w+/([\w-]+\.md))", r"[\2](../\1)", one_line(" ".join(comments)))
        is_block = isinstance(value, yaml.MappingNode) and bool(value.value)
        yield above + key.value, meaning, is_block
        if is_block:
            yield from keys_of(value, lines, f"{above}{key.value}.")


def value_at(values: Any, key: str) -> str:
    for part in key.split("."):
        values = values[part]
    text = re.sub(r"(?<=\d)\.0\b", "", json.dumps(values)).replace('"', "")
    return f"`{text}`" if len(text) < 60 else "see the file"


def settings() -> str:
    text = (DOCS.parent / "config.yaml").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as empty:
        usual, quick = (load_settings(Path(empty), {"quick": q}).values for q in (False, True))
    general = [("`studies`", "all of them", "the studies to run, such as `[fecg, fpcg]`")]
    sections = {"## General settings": general}
    for key, meaning, is_block in keys_of(yaml.compose(text), text.splitlines()):
        if is_block and "." not in key:
            rows = sections[f"## `{key}`\n\n{meaning}"] = []
        elif not is_block or meaning:
            default, capped = ("" if is_block else value_at(v, key) for v in (usual, quick))
            row = (f"`{key}`", default + f" ({capped})" * (capped != default), meaning)
            (rows if "." in key else general).append(row)
    parts = [
        "# Settings",
        "Settings change what `fetalbench run` simulates, runs and tests. This page lists each\n"
        "key of [config.yaml](../../config.yaml) with its default, and in brackets the value that\n"
        "`--quick` puts in its place. A dot stands for nesting, so `fecg.grid.rule` is written as\n"
        "`fecg: {grid: {rule: soft}}`. The word *assumed* marks a choice that a paper leaves\n"
        "open. [Running the studies](../workflow/running.md#settings) says where to put yours.",
    ]
    for heading, rows in sections.items():
        parts += [heading, table(["key", "default (quick)", "meaning"], rows)]
    return page("config.yaml", *parts)


def call(name: str, target: Any) -> str:
    """The signature without its types, which name internal modules."""
    signature = inspect.signature(target)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    text = name + str(signature.replace(parameters=bare, return_annotation=signature.empty))
    return textwrap.fill(text.replace("'", '"'), 88, subsequent_indent="    ")


def docstring(target: Any) -> Iterator[str]:
    prose, *sections = re.split(r"(?m)^(Args|Returns|Raises):$", inspect.getdoc(target) or "")
    yield prose.strip()
    for heading, body in zip(sections[::2], sections[1::2], strict=True):
        if heading != "Args":
            yield f"**{heading}:** {one_line(body)}"
            continue
        entries = (one_line(entry).split(": ", 1) for entry in re.split(r"\n {4}(?=\S)", body)[1:])
        yield table(["argument", "meaning"], ((f"`{name}`", text) for name, text in entries))


def fields(target: type) -> str:
    comments = dict(re.findall(r"(?m)^    (\w+): .*  # (.*)", inspect.getsource(target)))
    names = [field.name for field in dataclasses.fields(target)]
    return table(["field", "note"], ((f"`{name}`", comments.get(name, "")) for name in names))


def summary(target: Any) -> str:
    text = vars(target).get("__doc__") if inspect.isclass(target) else target.__doc__
    return one_line((text or "").strip().split("\n\n")[0])


def api() -> str:
    parts = [
        "# Python API",
        "`import fetalbench` gives the names below, and later releases will keep them working.\n"
        "`fetalbench.__version__` is the installed version. Signals are arrays with time along\n"
        "the first axis, and `fs` is their sampling rate in Hz. For worked examples, see\n"
        "[the methods](../methods/choosing.md#from-python) and\n"
        "[your own recordings](../recordings/cleaning.md#from-python), which\n"
        "also describes what `process_ecg` and `process_pcg` return.",
    ]
    exported = [name for name in fetalbench.__all__ if not name.startswith("_")]
    for name in sorted(exported, key=lambda name: name[0].isupper()):
        target = getattr(fetalbench, name)
        is_error = inspect.isclass(target) and issubclass(target, Exception)
        parts += [
            f"## `{name}`",
            f"A subclass of `{target.__base__.__name__}`."
            if is_error
            else f"```text\n{call(f'fetalbench.{name}', target)}\n```",
            *docstring(target),
            fields(target) if dataclasses.is_dataclass(target) else "",
        ]
    rows = (
        (f"`{module}`", f"`{name}`", summary(getattr(import_module(f"fetalbench.{module}"), name)))
        for module, names in BUILDING_BLOCKS.items()
        for name in names.split()
    )
    parts += [
        "## Building blocks",
        "These lower-level names also keep working. Import each from its module, as in\n"
        "`from fetalbench.filters import highpass`. The pages on the methods show them in use.\n"
        "Every other submodule is internal, and may change.",
        table(["module", "name", "summary"], rows),
    ]
    return page("the docstrings", *parts)


PAGES = {"commands.md": commands, "settings.md": settings, "api.md": api}

if __name__ == "__main__":
    for file, write in PAGES.items():
        (DOCS / "reference" / file).write_text(write(), encoding="utf-8")
