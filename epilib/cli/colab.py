"""Copies of the chapters for Colab, and what their first cell calls."""

import importlib
import json
import re
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from epilib.cli.course import CommandError, chapters, listing, make_folder, read_notebook
from epilib.cli.record import Record

WRITTEN = ".epilib-colab.json"
# No user name, which may be a secret, and nothing that a shell would act on.
_ADDRESS = re.compile(r"(https://[\w.:-]+|file://)/[\w.~/%+@:-]+")
_ONLY_FOR_COMMANDS = {"jupyterlab", "nbconvert", "nbval", "voila"}
_FIRST_CELL = """# Run this cell first, each time you open the chapter. It installs the course.
%pip install --quiet --no-deps git+{address}
from epilib.cli.colab import install_missing

install_missing()"""


def install_missing() -> None:
    """Install what the chapters need and this Python lacks, changing no package that it has."""
    from packaging.requirements import Requirement
    from packaging.utils import canonicalize_name

    # Where a package is there twice, the first on the path is the one in use.
    found = reversed([each for each in metadata.distributions() if each.name])
    have = {str(canonicalize_name(each.name)): each.version for each in found}
    missing = [
        str(need)
        for need in map(Requirement, metadata.requires("epilib") or [])
        if canonicalize_name(need.name) not in have.keys() | _ONLY_FOR_COMMANDS
        and (need.marker is None or need.marker.evaluate({"extra": ""}))
    ]
    if missing:
        with TemporaryDirectory() as folder:
            pins = Path(folder, "pins.txt")
            pins.write_text("".join(f"{name}==={have[name]}\n" for name in have), encoding="utf-8")
            command = [sys.executable, "-m", "pip", "install", "--constraint", str(pins), *missing]
            pip = subprocess.run(command, capture_output=True, text=True)
        if pip.returncode:
            raise RuntimeError(f"Could not install {', '.join(missing)}:\n{pip.stderr}")
        importlib.invalidate_caches()
    print("The course is installed.")


def _for_colab(notebook: Any, address: str) -> bytes:
    from nbformat.v4 import new_code_cell

    from epilib.cli.markup import attachment_address

    for cell in notebook.cells:
        # Colab shows no attachments, and has its own way to fold a cell.
        attachments = cell.pop("attachments", {})
        for mention in set(re.findall(r"""attachment:([^\s)"'>]+)""", cell.source)):
            if content := attachment_address(mention, attachments):
                whole = rf"""attachment:{re.escape(mention)}(?=[\s)"'>])"""
                cell.source = re.sub(whole, content, cell.source)
        if cell.cell_type == "code" and cell.metadata.get("jupyter", {}).get("source_hidden"):
            cell.source = re.sub(r"\A# *", "# @title ", cell.source)
            cell.metadata.cellView = "form"
    first = new_code_cell(_FIRST_CELL.format(address=address), id="install-epilib")
    if notebook.nbformat_minor < 5:  # Cells had no ids then.
        del first["id"]
    notebook.cells.insert(0, first)
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def write_copies(folder: Path, address: str) -> str:
    """Write each chapter's copy, unless a file that someone else wrote or edited is there."""
    if not _ADDRESS.fullmatch(address):
        raise CommandError(
            "URL must be a public address with no user name or password in it, "
            "such as https://github.com/OWNER/REPO."
        )
    copies = {path.name: _for_colab(read_notebook(path), address) for path in chapters()}
    make_folder(folder)
    written, kept = Record(folder / WRITTEN), []
    try:
        for name, content in copies.items():
            path = folder / name
            if path.is_symlink() or path.exists() and not written.owns(name):
                kept.append(name)
            else:
                written.write(name, content)
    finally:
        written.save()
    edited = listing(("Edited, so not updated. Rename one to get the course's version:", kept))
    return "\n".join([f"The chapters for Colab are in {folder.resolve()}", *edited])
