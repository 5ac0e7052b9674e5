"""`epilib present` in Chromium: every chapter once, and each rule on a small notebook."""

import re
from http.client import HTTPConnection
from itertools import pairwise
from urllib.parse import urlsplit

import driver
import nbformat
import psutil
import pytest
import talk_driver
from driver import expect
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from talk_driver import SHOWN, walk

from epilib.cli.course import chapters

SMALLEST_SCALE = 0.8  # 28-pixel type becomes 22


def words(page):
    return " ".join(page.locator(SHOWN).all_inner_texts()).split()


def wait_for_words(page, expected):
    driver.wait_until(lambda: words(page) == expected.split(), f"the words {expected}")


def last_steps(steps):
    """Each screen as it stands complete."""
    return list({step["screen"]: step for step in steps}.values())


def has(step, label):
    return any(text.startswith(label) for text in step["text"])


def shown_text(chapter):
    cells = nbformat.read(chapter, 4).cells
    shown = [cell for cell in cells if cell.metadata.slideshow.slide_type not in ("skip", "notes")]
    return "\n\n".join(cell.source for cell in shown if cell.cell_type == "markdown")


def check_figure(figure):
    """It is sharp and tidy, and follows its first slider. Returns its new picture, if any."""
    sharp = "(image) => image.naturalWidth >= 1.5 * image.width"
    driver.wait_until(lambda: figure.locator(".epilib-picture").evaluate(sharp), "sharpness")
    driver.wait_until_empty(lambda: driver.layout_faults(figure), "the controls")
    return figure.locator("[role=slider]").count() and driver.press_slider(figure)


@pytest.mark.parametrize("chapter", chapters(), ids=lambda path: path.stem)
def test_chapter_as_a_talk(page, chapter, tmp_path):
    with talk_driver.present(int(chapter.name[:2]), tmp_path) as (address, _):
        talk_driver.open_talk(page, address)
        assert not page.locator(".talk-failed, .talk-waiting").count()
        assert not driver.latex_faults(page.locator("#talk"))
        steps = walk(page)
        moved = [check_figure(figure) for figure in talk_driver.live_figures(page)]
        assert any(moved) and len(moved) >= page.locator("img.epilib-picture").count()

    assert not {step["screen"]: step["faults"] for step in steps if step["faults"]}
    assert {step["steps"] for step in steps} == {len(steps)}, "the screens changed on the way"
    assert not [step["text"] for step in steps if step["scale"] < SMALLEST_SCALE]
    assert not [step["text"] for step in steps if step["endsInHeading"]]

    text = shown_text(chapter)
    chains = re.findall(r"\\begin{aligned}(.*?)\\end{aligned}", text, re.DOTALL)
    added = [
        b["lines"] - a["lines"]
        for a, b in pairwise(steps)
        if (a["screen"], len(a["text"])) == (b["screen"], len(b["text"]))
    ]
    assert added == [1] * sum(chain.count("\\\\") for chain in chains)

    asked = [i for i, step in enumerate(steps) if has(step, "Predict")]
    assert len(asked) == text.count("**Predict") > 0
    assert not any(steps[i]["pictures"] or has(steps[i + 1], "What you saw") for i in asked)
    answered = [(a, b) for a, b in pairwise(steps) if has(b, "What you saw")]
    assert len(answered) == text.count("**What you saw")
    for figure, answer in answered:
        (picture,) = figure["pictures"]
        assert picture["width"] >= 1000, answer["text"]
        assert answer["pictures"], answer["text"]


def text(source, mark=None, *tags):
    marks = {"slideshow": {"slide_type": mark}} if mark else {}
    return new_markdown_cell(source, metadata=marks | {"tags": list(tags)})


def code(source, mark=None, *tags):
    return new_code_cell(source, metadata=text("", mark, *tags).metadata)


def write(path, *cells):
    nbformat.write(new_notebook(cells=list(cells)), path)
    return path


def test_marks_keys_and_errors(page, tmp_path):
    notebook = write(
        tmp_path / "my talk.ipynb",
        text('one <span class="not-in-talk">hidden</span>', "slide"),
        code("from ipywidgets import IntSlider, Label, interact; print('hidden')", "skip"),
        text("hidden", "notes"),
        text("two", "-"),
        text("three", "fragment"),
        code("display(IntSlider(5), Label('and')); print('after')", "subslide"),
        code("interact(lambda n: print(n * 11), n=(1, 5));", "slide"),
        code("[][0]", "skip", "raises-exception"),
        code("1 / 0", "skip"),
        text("$$" + "a + " * 60 + "b$$\n\n> " + "long\n>\n> " * 30, "slide"),
    )
    with talk_driver.present(notebook, tmp_path) as (address, process):
        talk_driver.open_talk(page, address)
        assert "hidden" not in page.locator("#talk-sheet").text_content()
        wait_for_words(page, "one two")
        page.keyboard.press("ArrowRight")
        wait_for_words(page, "one two three")
        page.keyboard.press("Space")
        page.locator(f"{SHOWN} [role=slider]").press("ArrowRight")
        wait_for_words(page, "6 and after")
        page.keyboard.press("PageDown")
        wait_for_words(page, "n 3 33")
        page.locator(f"{SHOWN} [role=slider]").press("ArrowRight")
        wait_for_words(page, "n 4 44")
        page.keyboard.press("Escape")
        page.keyboard.press("ArrowRight")
        assert "ZeroDivisionError:" in words(page) and "IndexError:" not in words(page)
        for size in ({"width": 1280, "height": 720}, {"width": 800, "height": 600}):
            page.set_viewport_size(size)
            driver.settle(page)
            page.keyboard.press("Home")
            assert not [step["faults"] for step in walk(page) if step["faults"]]
            assert words(page).count("long") == 30

        (kernel,) = process.children()
        page.reload()
        talk_driver.wait_until_ready(page)
        driver.wait_until(lambda: kernel not in process.children(), "the first kernel to end")

        port = urlsplit(address).port
        sockets = getattr(process, "net_connections", None) or process.connections
        listening = {each.laddr.ip for each in sockets() if each.status == psutil.CONN_LISTEN}
        assert listening <= {"127.0.0.1"}
        connection = HTTPConnection("127.0.0.1", port)
        connection.request("GET", "/", headers={"Host": "elsewhere.invalid"})
        assert connection.getresponse().status == 403
        connection.close()


def test_the_talk_begins_while_cells_are_running(page, tmp_path):
    held = "import os, time\nwhile not os.path.exists('go'): time.sleep(0.05)\nprint('late')"
    notebook = write(
        tmp_path / "slow.ipynb",
        text("# Title", "slide"),
        code("import ipywidgets; ipywidgets.IntSlider(7)", "slide"),
        text("## 1.2 Slow", "slide"),
        code(held),
        text("Beyond $x$", "slide"),
    )
    with talk_driver.present(notebook, tmp_path) as (address, _):
        page.goto(address)
        expect(page.locator("#talk-status")).to_have_text("Running section 1.2, cell 2 of 2")
        assert words(page) == ["Title"]
        assert "S sections" in page.locator("#talk-section").inner_text()
        page.keyboard.press("ArrowRight")
        wait_for_words(page, "7")
        page.keyboard.press("End")
        page.locator(f"{SHOWN} mjx-container").wait_for()
        page.keyboard.press("ArrowLeft")
        wait_for_words(page, "1.2 Slow Still running…")
        (tmp_path / "go").touch()
        wait_for_words(page, "1.2 Slow late")
        expect(page.locator("#talk-status")).to_be_empty()


def test_cells_that_write_to_an_output_widget_are_seen_to_end(page, tmp_path):
    # With Jupyter's own client, about half of such cells are waited for in vain.
    busy = "from ipywidgets import Output\nwith Output(): display(*range(20))"
    cells = [code(busy, "skip") for _ in range(20)]
    notebook = write(tmp_path / "busy.ipynb", *cells, code("6 * 7", "slide"))
    with talk_driver.present(notebook, tmp_path) as (address, _):
        talk_driver.open_talk(page, address)
        wait_for_words(page, "42")


CHAIN = r"""## Chain

Start:
$$\begin{aligned} a &= b && \text{first} \\ &= c && \text{second} \\ &= d \end{aligned} \tag{9}$$
Done."""
LONG_CHAIN = r"$$\begin{aligned}" + r"x &= \frac{1}{2} \\" * 19 + r"y &= 0 \end{aligned}$$"
PLOT = "import matplotlib.pyplot as plt\nplt.figure(figsize=(6, 3))\nplt.plot([1, 2]);"


@pytest.fixture(scope="module")
def own_talk(browser, tmp_path_factory):
    """An instructor's notebook with no slide marks at all, given with --core."""
    folder = tmp_path_factory.mktemp("own")
    notebook = write(
        folder / "plain.ipynb",
        text("# Title\n\nintro\n\n## Lines\n\n" + "line\n\n" * 20 + "## Sum"),
        code("x = 6"),
        code("x * 7"),
        text(CHAIN),
        text(r"## Matrix" "\n" r"$$\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}$$"),
        text(f"## Long\n\n{LONG_CHAIN}"),
        text("## Ask\n\nsetting\n\n**Predict:** up?"),
        code(PLOT),
        text("**What you saw.** Up.\n\nStraight."),
        text("## Beyond\n\nside road", None, "further"),
        text("## End\n\nlast"),
    )
    with (
        talk_driver.present(notebook, folder, "--core") as (address, _),
        driver.offline_page(browser) as page,
    ):
        talk_driver.open_talk(page, address)
        yield page


def jump(page, section):
    page.keyboard.press("s")
    page.get_by_role("button", name=section, exact=True).click()
    assert words(page)[0] == section


def test_a_notebook_without_marks_is_paged_at_headings_and_when_full(own_talk):
    own_talk.keyboard.press("Home")
    screens = last_steps(walk(own_talk, screens=4))
    assert [screen["text"][0] for screen in screens] == ["Title", "Lines", "line", "Sum"]
    assert sum(screen["text"].count("line") for screen in screens) == 20
    assert screens[-1]["text"] == ["Sum", "42"]
    assert {screen["scale"] for screen in screens} == {1}


def test_a_chain_comes_a_line_at_a_key_press_and_goes_back(own_talk):
    def seen():
        rows = own_talk.locator(f"{SHOWN} mjx-mtd mjx-table > mjx-itable > mjx-mtr:visible")
        number = own_talk.locator(f"{SHOWN} mjx-labels mjx-mtd:visible")
        return rows.count(), number.count(), "Done." in words(own_talk)

    jump(own_talk, "Chain")
    expected = [(1, 0, False), (2, 0, False), (3, 1, False), (3, 1, True)]
    for key, states in (("ArrowRight", expected[1:]), ("ArrowLeft", expected[-2::-1])):
        for state in states:
            own_talk.keyboard.press(key)
            assert seen() == state
    own_talk.keyboard.press("Shift+ArrowRight")
    assert seen() == expected[-1]
    last = own_talk.locator(f"{SHOWN} mjx-mtd mjx-table > mjx-itable > mjx-mtr").last.bounding_box()
    number = own_talk.locator(f"{SHOWN} mjx-labels mjx-mtext").bounding_box()
    assert last["y"] < number["y"] + number["height"] / 2 < last["y"] + last["height"]
    jump(own_talk, "Matrix")
    assert [step["lines"] for step in walk(own_talk, screens=1)] == [2]


def test_a_chain_longer_than_the_screen_rolls_at_full_size(own_talk):
    jump(own_talk, "Long")
    steps = walk(own_talk, screens=1)
    assert len(steps) == 20 and {step["scale"] for step in steps} == {1}
    assert not any(step["faults"] for step in steps)
    assert steps[0]["lines"] == 1 and 6 <= steps[-1]["lines"] < 12
    expect(own_talk.locator(f"{SHOWN} mjx-itable > mjx-mtr").last).to_be_in_viewport(ratio=1)


def test_a_question_then_its_figure_then_the_answer(own_talk):
    jump(own_talk, "Ask")
    steps = walk(own_talk, screens=4)
    assert [(" ".join(step["text"]).strip(), len(step["pictures"])) for step in steps] == [
        ("Ask setting", 0),
        ("Predict: up?", 0),
        ("", 1),
        ("What you saw. Up.", 1),
        ("Straight.", 1),
    ]
    (picture,) = steps[2]["pictures"]
    assert picture["pixels"] >= picture["width"] > 1000


def test_sections_and_what_goes_further(own_talk):
    page, entries = own_talk, own_talk.locator("#talk-sections li")
    core = ["Title", "Lines", "Sum", "Chain", "Matrix", "Long", "Ask", "End"]
    jump(page, "End")
    page.keyboard.press("ArrowLeft")
    assert words(page) == ["Straight."]
    page.get_by_role("button", name="Sections").click()
    assert entries.all_inner_texts() == core
    page.get_by_label("Show what goes further").check()
    assert entries.all_inner_texts() == [*core[:-1], "Beyond", "End"]
    for key in ("ArrowDown", "Enter"):
        page.keyboard.press(key)
    assert words(page) == ["Beyond", "side", "road"]

    page.wait_for_url(re.compile(r"#10\.0\.0$"))
    page.reload()
    talk_driver.wait_until_ready(page)
    assert words(page) == ["Beyond", "side", "road"]
    for key in ("s", "g", "Escape", "Space"):
        page.keyboard.press(key)
    assert words(page) == ["End", "last"]
