"""Finding the chapters, and copying them without touching a student's work."""

import json
import os
import re
import sys
from pathlib import Path
from typing import Any

from epilib.cli.record import Record, digest
from epilib.common.paths import NOTEBOOKS

VERSIONS = ".epilib-versions.json"
JUPYTER = Path(__file__).parent / "jupyter"
STYLE = JUPYTER / "custom"  # Its custom.css serves JupyterLab, the talks and the site.
# Tornado drops a message of over 10 MiB without a word. With twice the reader's 50 MB,
# a file that is too large still arrives, and the reader says so.
UPLOADS = {"websocket_max_message_size": 100_000_000}


class CommandError(Exception):
    """A problem the user can mend, reported without a traceback."""


def chapters(folder: Path | None = None) -> list[Path]:
    folder = folder or NOTEBOOKS
    found = sorted(folder.glob("[!.]*.ipynb"))
    if not found:
        raise CommandError(f"There are no notebooks in {folder}.")
    return found


def find_chapter(wanted: str) -> Path:
    """The notebook meant by a path, a chapter's number, its name or a part of its name."""
    path = Path(wanted).expanduser()
    if path.suffix == ".ipynb" and path.is_file():
        return path.resolve()
    name = re.sub(r"[ -]+", "_", wanted.strip().lower().removesuffix(".ipynb"))
    course = chapters()
    exact = [c for c in course if name in (c.stem, c.stem[3:]) or name.zfill(2) == c.stem[:2]]
    matches = exact or [c for c in course if name in c.stem[3:]]
    if name and len(matches) == 1:
        return matches[0]
    problem = "could be several chapters" if matches else "is neither a chapter nor a notebook file"
    choices = ", ".join(c.stem for c in matches or course)
    raise CommandError(f"{wanted!r} {problem}. Choose from {choices}.")


def read_notebook(path: Path) -> Any:
    import nbformat

    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
    except (ValueError, TypeError, AttributeError, nbformat.ValidationError) as error:
        raise CommandError(f"{path} is not a Jupyter notebook that can be read.") from error
    return notebook


def make_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise CommandError(f"{folder} is a file; name a folder.")
    folder.mkdir(parents=True, exist_ok=True)


def listing(*groups: tuple[str, list[str]]) -> list[str]:
    """The lines of a report: each heading that has any names, with the names under it."""
    return ["\n  ".join([heading, *names]) for heading, names in groups if names]


def prepare_jupyter() -> None:
    """Show Jupyter our settings and template, and put this Python before any other kernel."""
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    programs = Path(sys.executable).parent
    first = {"JUPYTER_PATH": JUPYTER, "JUPYTER_CONFIG_PATH": JUPYTER, "PATH": programs}
    for name, folder in first.items():
        os.environ[name] = os.pathsep.join(filter(None, [str(folder), os.environ.get(name)]))


def _version(notebook: Path) -> str | None:
    """A hash of the text and code alone, which running a notebook does not change."""
    try:
        cells = json.loads(notebook.read_bytes())["cells"]
        text = json.dumps(["".join(cell["source"]) for cell in cells])
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return digest(text.encode())


def _create(path: Path, content: bytes) -> bool:
    """Write a new file, whole or not at all. False if the name is taken."""
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()
        raise
    return True


def copy_course(folder: Path) -> str:
    """Copy the chapters that `folder` lacks, and report on those it has."""
    make_folder(folder)
    # Comparing the course with what was handed out, not with the student's file, tells a new
    # version from the student's own edits.
    handed_out = Record(folder / VERSIONS)
    copied, outdated, unknown = [], [], []
    for chapter in chapters():
        name, current = chapter.name, _version(chapter)
        if current is None:
            raise CommandError(f"The course's own {chapter} is damaged; fetch the course again.")
        if _create(folder / name, chapter.read_bytes()):
            copied.append(name)
        if _version(folder / name) == current:
            handed_out[name] = current
        elif name not in handed_out:
            unknown.append(name)
        elif handed_out[name] != current:
            outdated.append(name)
    handed_out.save()

    lines = [f"Your chapters are in {folder.resolve()}"]
    lines += listing(
        ("Added:", copied),
        ("The course has a newer version of these. Yours are untouched:", outdated),
        ("These differ from the course's, with no record of why. Yours are untouched:", unknown),
    )
    if differing := outdated + unknown:
        lines.append(
            f"To get the course's version, rename yours (say, to my_{differing[0]}) "
            "and run this command again."
        )
    return "\n".join(lines)
