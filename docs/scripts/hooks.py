"""Lets the manual link to files outside docs/, as plain files do, by copying them into the site."""

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
LINK = re.compile(r"(?<=\]\()(?!https?:|#)[^)\s#]+")
IN_NAVIGATION = ("CHANGELOG.md", "CONTRIBUTING.md", "results/published/README.md")


def place(file: Path) -> str:
    """Where a file of the repository stands in the site."""
    if file == ROOT / "README.md":  # at the top, that name would replace index.md
        return "about.md"
    return file.relative_to(DOCS if file.is_relative_to(DOCS) else ROOT).as_posix()


def on_files(files: Files, config: MkDocsConfig) -> Files:
    waiting = [*DOCS.rglob("*.md"), *(ROOT / name for name in IN_NAVIGATION)]
    seen = set(waiting)
    while waiting:
        source = waiting.pop()
        if source.suffix != ".md":
            if not source.is_relative_to(DOCS):
                files.append(File.generated(config, place(source), abs_src_path=str(source)))
            continue

        def moved(link: re.Match[str], source: Path = source) -> str:
            target = (source.parent / link[0]).resolve()
            if not target.is_file():
                return link[0]  # MkDocs reports it
            if target not in seen:
                seen.add(target)
                waiting.append(target)
            return Path(os.path.relpath(place(target), Path(place(source)).parent)).as_posix()

        text = LINK.sub(moved, source.read_text(encoding="utf-8"))
        if page := files.get_file_from_path(place(source)):
            page.content_string = text
        else:
            files.append(File.generated(config, place(source), content=text))
    return files
