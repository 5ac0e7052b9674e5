"""Writing the static site, without touching any file that it did not write."""

from os.path import lexists
from pathlib import Path
from tempfile import TemporaryDirectory

from epilib.cli.course import CommandError, chapters, listing, make_folder, read_notebook
from epilib.cli.markup import Images
from epilib.cli.pages import build_pages
from epilib.cli.record import Record

MATHJAX = "tex-svg-full.js"  # The one build that needs no fonts or other files beside it.
MATHJAX_ONLINE = f"https://cdn.jsdelivr.net/npm/mathjax@3.2.2/es5/{MATHJAX}"
WRITTEN = ".epilib-export.json"
FRAMES = "frames"


def _find_mathjax(path: Path) -> Path:
    for candidate in (path, path / MATHJAX, path / "es5" / MATHJAX):
        if candidate.name == MATHJAX and candidate.is_file():
            return candidate
    raise CommandError(f"--mathjax must be MathJax 3's {MATHJAX} or its folder, and {path} is not.")


def _own_files(folder: Path, wanted: list[str]) -> Record:
    """What export wrote here, with hashes. It is an error if any other file is in the way."""
    ours, frames = Record(folder / WRITTEN), folder / FRAMES
    blocked = frames.is_symlink() or frames.is_file()
    paths = [*folder.iterdir(), *([] if blocked else frames.glob("*"))]
    present = {path.relative_to(folder).as_posix() for path in paths}
    for name in list(ours):
        if name not in present or not ours.owns(name):
            del ours[name]
    # Asking the file system, not the listing, also finds Index.html where case is ignored.
    taken = {name for name in wanted if lexists(folder / name) and (name != FRAMES or blocked)}
    if foreign := sorted(taken - ours.keys()):
        raise CommandError(
            f"Nothing was written: {folder} holds {', '.join(foreign)}, which export did not "
            "write or which changed since. Move what you want to keep, or name another folder."
        )
    return ours


def _write_site(folder: Path, files: dict[str, bytes]) -> None:
    written = _own_files(folder, list(files))
    try:
        # A page left from an earlier export might hold solutions.
        for name in written.keys() - files.keys():
            (folder / name).unlink()
            del written[name]
            if name.startswith(f"{FRAMES}/") and not any((folder / FRAMES).iterdir()):
                (folder / FRAMES).rmdir()
        for name, content in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            written.write(name, content)
    finally:
        written.save()


def export(
    folder: Path, source: Path | None, solutions: bool, mathjax: Path | None, live: bool = False
) -> str:
    """Build the site from the notebooks' stored outputs or, if `live`, from a run of them."""
    files = {MATHJAX: _find_mathjax(mathjax).read_bytes()} if mathjax else {}
    paths = chapters(source)
    notebooks = {path.stem: read_notebook(path) for path in paths}
    if "index" in map(str.lower, notebooks):
        raise CommandError("index.ipynb would take the place of the contents page; rename it.")
    make_folder(folder)
    problems = {}
    if live:
        from epilib.cli.running import run_all

        # A refusal should come before the long run.
        _own_files(folder, [*files, FRAMES, *(f"{name}.html" for name in ["index", *notebooks])])
        with TemporaryDirectory() as scratch:
            (frames := Path(scratch, FRAMES)).mkdir()
            problems = run_all({path: notebooks[path.stem] for path in paths}, frames)
            files |= {f"{FRAMES}/{path.name}": path.read_bytes() for path in frames.iterdir()}
    images = {path.stem: Images(path.parent) for path in paths}
    pages = build_pages(notebooks, images, solutions, MATHJAX if mathjax else MATHJAX_ONLINE)
    files |= {name: page.encode() for name, page in pages.items()}
    _write_site(folder, files)
    online = "" if mathjax else "\nReaders need the internet for the mathematics; see --mathjax."
    lost = listing(
        *((f"Failed in {name}.ipynb:", problems[name]) for name in sorted(problems)),
        *((f"Left out of {name}.html:", images[name].left_out) for name in images),
    )
    size = f"The site takes {sum(map(len, files.values())) / 1e6:.1f} MB."
    report = "\n".join([*lost, size, f"Open {(folder / 'index.html').resolve()}{online}"])
    if any(problems.values()):  # so that a script does not go on to publish it
        raise CommandError(f"The site is written, but some of its pages show errors.\n{report}")
    return report
