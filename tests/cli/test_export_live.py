"""Which values `export --live` records, and what it does when it cannot go on."""

from multiprocessing.pool import ThreadPool

import pytest
from nbformat.v4 import new_code_cell
from small_course import contents, shown, write

from epilib.cli.frames import spaced
from epilib.cli.running import PATIENCE


@pytest.mark.parametrize(
    "slider, expected",
    [
        ((0.1, 0.4, 0.1), [0.1, 0.2, 0.3, 0.4]),
        ((0.55, 8, 0.05), [0.55, *(n / 4 for n in range(3, 33))]),
        ((1, 1000, 1), [1, *range(50, 1001, 50)]),
        ((-1, 0.25, 0.5), [-1, -0.5, 0, 0.25]),
        ((0, 4e-14, 1e-14), [0, 1e-14, 2e-14, 3e-14, 4e-14]),
        ((0, 40, None), list(range(41))),
        ((3, 3, 1), [3]),
    ],
)
def test_a_slider_is_recorded_at_its_ends_and_at_round_steps(slider, expected):
    assert sorted(set(spaced(*slider))) == expected


@pytest.mark.parametrize("name", ["frames", "02_sir.html"])
def test_a_file_in_the_way_is_refused_before_anything_runs(run, source, work, name):
    write(source / "01_si.ipynb", new_code_cell("open('ran', 'w')"))
    work.mkdir()
    (work / name).write_text("mine")
    assert name in run("export", work, "--live", status=1)
    assert contents(work) == {name: b"mine"}
    (work / name).unlink()
    run("export", work)
    assert not (source / "ran").exists(), "nor does a plain export run anything"


def test_the_exit_status_says_whether_every_cell_ran(run, source, work):
    (source / "02_sir.ipynb").unlink()
    write(source / "01_si.ipynb", new_code_cell("1 / 0"))
    assert "cell 1: ZeroDivisionError" in run("export", work, "--live", status=1)
    write(source / "01_si.ipynb", new_code_cell("1 / 8"))
    assert "Failed" not in run("export", work, "--live")
    assert b">0.125<" in contents(work)["01_si.html"]


def test_a_kernel_that_dies_is_named_and_its_page_keeps_what_was_stored(run, source, work):
    (source / "02_sir.ipynb").unlink()
    fatal = shown("import os; os._exit(1)", {"text/plain": "stored first"})
    write(
        source / "01_si.ipynb", new_code_cell("6 * 7"), fatal, shown("1", {"text/plain": "later"})
    )
    assert "01_si.ipynb:\n  cell 2: Kernel died" in run("export", work, "--live", status=1)
    page = contents(work)["01_si.html"]
    assert all(text in page for text in (b">42<", b">stored first<", b">later<"))


def test_cells_that_write_to_an_output_widget_are_seen_to_end(run, source, work):
    (source / "02_sir.ipynb").unlink()
    # With Jupyter's own client, about half of such cells are waited for in vain.
    busy = "from ipywidgets import Output\nwith Output(): display(*range(20))"
    cells = [new_code_cell(busy) for _ in range(20)]
    write(source / "01_si.ipynb", *cells, new_code_cell("6 * 7"))
    with ThreadPool(1) as pool:
        # A missed reply is found after all when the export's patience ends, so give up sooner.
        pool.apply_async(run, ["export", work, "--live"]).get(PATIENCE / 2)
    assert b">42<" in contents(work)["01_si.html"]
