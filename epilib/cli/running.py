"""Running the notebooks for `export --live`, each in a kernel of its own. None is saved."""

import json
import os
from ast import literal_eval
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import Any

from jupyter_core.utils import ensure_event_loop
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell
from traitlets.config import Config

from epilib.cli.client import Client
from epilib.cli.course import prepare_jupyter
from epilib.cli.markup import WIDGET

PATIENCE = 600  # seconds for one cell, or for all the frames of one figure


def _run_cell(client: NotebookClient, index: int) -> list[str]:
    """Run a cell and return its errors. If it has any, it keeps the outputs that it had."""
    cell = client.nb.cells[index]
    stored, errors = cell.get("outputs", []), None
    try:
        client.execute_cell(cell, index)
        errors = [each for each in cell.get("outputs", []) if each.output_type == "error"]
    finally:
        if stored and errors != []:
            cell.outputs = [each for each in stored if each.output_type != "error"] + (errors or [])
    return [f"{error.ename}: {error.evalue}" for error in errors]


def _record(client: NotebookClient, output: Any, folder: Path) -> list[str]:
    """Give a live figure's output its recording, and return what went wrong."""
    call = f"record({output.data[WIDGET]['model_id']!r}, {str(folder)!r})"
    cell = new_code_cell(f"from epilib.cli.frames import record\n{call}")
    client.nb.cells.append(cell)
    try:
        errors = _run_cell(client, len(client.nb.cells) - 1)
    finally:
        client.nb.cells.pop()
    if errors:
        return [f"its figure stays still ({errors[0]})"]
    (result,) = (each for each in cell.outputs if each.output_type == "execute_result")
    recording = output.metadata.recording = json.loads(literal_eval(result.data["text/plain"]))
    return [
        f"no picture at {track['label']} = {frame['readouts'][n]} ({frame['error']})"
        for n, track in enumerate(recording["tracks"] if recording else [])
        for frame in track["frames"]
        if "error" in frame
    ]


def _run(path: Path, notebook: Any, folder: Path) -> list[str]:
    # Sockets in a private folder leave no port for two kernels to race for. Windows has none.
    sockets = {"transport": "ipc", "ip": f"{folder.parent}/{id(notebook)}"}
    config = Config(KernelManager=sockets if os.name == "posix" else {})
    config.AsyncKernelManager.client_factory = Client
    client = NotebookClient(
        notebook, kernel_name="python3", timeout=PATIENCE, allow_errors=True, config=config
    )
    problems, n = [], 0
    try:
        with client.setup_kernel(cwd=str(path.parent)):
            for n in range(len(notebook.cells)):
                problems += [f"cell {n + 1}: {error}" for error in _run_cell(client, n)]
            for n, cell in enumerate(notebook.cells):
                for output in cell.get("outputs", []):
                    if WIDGET in output.get("data", {}):
                        problems += [f"cell {n + 1}: {x}" for x in _record(client, output, folder)]
    except (RuntimeError, TimeoutError) as error:
        cause = str(error).splitlines()[0]
        problems.append(f"cell {n + 1}: {cause} (the rest is as it was stored, and stays still)")
    finally:
        ensure_event_loop().close()  # nbclient opens one in each thread, and leaves it open
    return problems


def run_all(notebooks: dict[Path, Any], folder: Path) -> dict[str, list[str]]:
    """Renew the notebooks' outputs, write their frames in `folder`, and return their problems."""
    prepare_jupyter()
    workers, problems = min(os.cpu_count() or 1, len(notebooks), 8), {}
    print(f"Running the notebooks and recording their figures, {workers} at a time.", flush=True)
    with ThreadPool(workers) as pool:
        for path, found in pool.imap_unordered(
            lambda path: (path, _run(path, notebooks[path], folder)), notebooks
        ):
            problems[path.stem] = found
            print(f"  {len(problems)} of {len(notebooks)}: {path.name}", flush=True)
    return problems
