"""Serving a notebook as a talk. Voilà runs it; the `epilib-talk` template makes the screens."""

import webbrowser
from html import escape
from pathlib import Path
from threading import Thread
from typing import Any

from nbformat.v4 import new_code_cell
from tornado.web import ErrorHandler
from traitlets.config import Config
from voila.app import Voila

from epilib.cli.client import Client
from epilib.cli.course import STYLE, UPLOADS, prepare_jupyter, read_notebook
from epilib.cli.markup import Images, shown_outputs, to_html

_OTHER_HOSTS = r"(?!(localhost|127\.0\.0\.1|\[::1\])$).*"
_SHARP_PLOTS = "%config InlineBackend.figure_formats = ['retina']"
_SKIP = {"slideshow": {"slide_type": "skip"}}


class Talk(Voila):
    def init_handlers(self) -> Any:
        # Jupyter's own check of the Host header misses the routes that serve files.
        self.app.add_handlers(_OTHER_HOSTS, [(".*", ErrorHandler, {"status_code": 403})])
        self.template_paths.append(str(STYLE))
        return super().init_handlers()

    def launch_browser(self) -> None:
        """Voilà's leaves out the token. Other users can read a command line, but not this file."""
        token = self.identity_provider.token
        address = escape(self.connection_url + (f"?token={token}" if token else ""))
        page = Path(self.connection_dir, "open.html")
        page.write_text(f'<meta http-equiv="refresh" content="0;url={address}">', encoding="utf-8")
        Thread(target=webbrowser.open, args=[page.as_uri() if token else address]).start()


def _is_left_out(cell: Any) -> bool:
    return cell.metadata.get("slideshow", {}).get("slide_type") in ("skip", "notes")


def _describes_diagram(output: Any) -> bool:
    """Is this the list of arrows under a flow diagram, which is for those who cannot see it?"""
    html = output.get("data", {}).get("text/html", "")
    return "epilib-caption" in html and "<em>Compartment diagram." in html


def _hooks(config: Config, images: Images, further: bool) -> None:
    """Decide what of the notebook reaches the page."""

    def prepare_notebook(request: Any, notebook: Any, **_: Any) -> Any:
        # Reading this sets a cookie, without which a page that closes may not end its kernel.
        request.xsrf_token  # noqa: B018
        notebook.metadata.talk_further = further
        for cell in notebook.cells:
            if cell.cell_type != "code" and _is_left_out(cell):
                cell.source, cell.attachments = "", {}
        is_python = notebook.metadata.kernelspec.get("language") == "python"
        notebook.cells.insert(0, new_code_cell(_SHARP_PLOTS if is_python else "", metadata=_SKIP))
        return notebook

    def text_with_images(cell: Any) -> str:
        return images.embed(to_html(cell.source), cell.get("attachments"))

    def prepare_outputs(cell: Any, **_: Any) -> None:
        # An error is shown even in a skipped cell, since it explains the errors that follow.
        failed = any(output.output_type == "error" for output in cell.outputs)
        failed &= "raises-exception" not in cell.metadata.get("tags", [])
        cell.outputs = shown_outputs(cell) if failed or not _is_left_out(cell) else []
        cell.outputs = [output for output in cell.outputs if not _describes_diagram(output)]
        for data in (output.get("data", {}) for output in cell.outputs):
            html = data.get("text/html") or to_html(data.get("text/markdown", ""))
            if "<img" in html.lower():
                data["text/html"] = images.embed(html)

    config.VoilaConfiguration.prelaunch_hook = prepare_notebook
    config.VoilaExporter.filters = {"text_with_images": text_with_images}
    config.VoilaExecutor.on_cell_executed = prepare_outputs


def present(
    notebook: Path, port: int, open_browser: bool, token: bool, further: bool = True
) -> None:
    read_notebook(notebook)  # A damaged file is better reported here than by a blank page.
    prepare_jupyter()
    print(f"Presenting {notebook}")
    print("Arrow keys move, S lists the sections, F fills the screen, Ctrl+C here stops.")
    config = Config()
    config.Voila.ip, config.Voila.port = "127.0.0.1", port
    config.Voila.open_browser, config.Voila.auto_token = open_browser, token
    # Voilà reads no answer to a ping while cells run, and would hang up after 90 s of them.
    config.Voila.tornado_settings = UPLOADS | {"ws_ping_interval": 0}
    config.AsyncKernelManager.client_factory = Client
    config.VoilaConfiguration.progressive_rendering = True
    _hooks(config, Images(notebook.parent), further)
    # The page holds its own images, and another template would show the speaker's notes.
    config.VoilaConfiguration.file_allowlist = []
    config.VoilaConfiguration.template = "epilib-talk"
    config.VoilaConfiguration.allow_template_override = "NO"
    # One failing cell shows its error, and the talk goes on.
    config.VoilaExecutor.allow_errors = config.VoilaConfiguration.show_tracebacks = True
    Talk.launch_instance([str(notebook)], config=config)
