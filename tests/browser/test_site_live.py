"""`epilib export --live` in Chromium, from the disk. Each picture is compared with the one that
its readouts promise, which a test works out for itself."""

import contextlib
import io
import json
import shutil

import driver
import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

from epilib.cli import main

# Each control sets the share of one stripe that is black, so a picture can be read back.
STRIPES = '''
import ipywidgets as w, numpy as np
from epilib import explore

@explore(
    a=w.FloatSlider(0.33, min=0, max=1, step=0.25, description="a <b>&"),
    size=w.FloatLogSlider(10, min=0, max=2, step=0.5),
    kind=w.Dropdown(options={"<i>few": 0.2, "$many$": 0.9}),
    on=False,
    span=w.IntRangeSlider(value=(2, 3), min=1, max=4),
    n=w.Play(0, max=2),
    name=w.Text("</script>"),
)
def stripes(ax, a, size, kind, on, span, n, name):
    """Stripes & <bars>."""
    if a == 0.75:
        raise ValueError("not <this> one")
    ax.figure.set_size_inches(5, 1.4)
    ax.axis("off")
    ax = ax.figure.add_axes([0, 0, 1, 1])
    ax.barh(range(7), [a, size / 100, kind, on, span[0] / 4, span[1] / 4, n / 2], 1, color="k")
    ax.set(xlim=(0, 1), ylim=(6.5, -0.5))
    ax.axis("off")
'''
DECAY = """
from epilib.figures import Line, Panel

@explore(gamma=w.SelectionSlider(options=[0.25, 0.5, 2], value=0.5))
def decay(gamma):
    t = np.linspace(0, 5)
    return Panel(Line(t, np.exp(-gamma * t), "I"), notes=f"mean {1 / gamma:g} days")
"""
FIRST = ["0.33", "10", "<i>few", "False", "2", "3", "0", "</script>"]


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    """The site, its notebook as it was written, and what the command said."""
    folder = tmp_path_factory.mktemp("live")
    kept = [new_output("stream", text="an earlier result")]
    cells = [
        new_markdown_cell("# Small"),
        new_code_cell(STRIPES),
        new_code_cell("1 / 0", outputs=kept),
        new_code_cell(DECAY),
        new_code_cell("w.Button()"),
        new_code_cell('from epilib import exercise\nexercise("0.1").solution()'),
    ]
    nbformat.write(new_notebook(cells=cells), folder / "small.ipynb")
    before = (folder / "small.ipynb").read_bytes()
    (folder / "tex-svg-full.js").touch()  # There is no mathematics to wait for.
    options = ["--live", "--notebooks", str(folder), "--mathjax", str(folder)]
    with contextlib.redirect_stdout(io.StringIO()) as said, contextlib.redirect_stderr(said):
        assert main(["export", str(folder / "site"), *options]) == 1
    return folder / "site", before, said.getvalue()


def opened(page, site):
    page.goto((site / "small.html").as_uri())
    return page.locator("figure").first


def readouts(figure):
    return figure.locator("output").all_text_contents()


def settled(figure):
    figure.page.wait_for_function(
        "(f) => f.ariaBusy !== 'true' && f.querySelector('img')?.complete !== false",
        arg=figure.element_handle(),
    )
    return readouts(figure)


def assert_pictures(figure, expected):
    """The readouts are these, and the stripes on the screen are as long as they say."""
    assert settled(figure) == expected
    a, size, kind, on, low, high, n, _ = expected
    shares = [float(a), float(size) / 100, {"<i>few": 0.2, "$many$": 0.9}[kind]]
    shares += [int(on == "True"), int(low) / 4, int(high) / 4, int(n) / 2]
    screen = np.asarray(Image.open(io.BytesIO(figure.locator("img").screenshot())).convert("L"))
    middles = ((np.arange(7) + 0.5) / 7 * len(screen)).astype(int)
    assert (screen[middles] < 128).mean(axis=1) == pytest.approx(shares, abs=0.008)


def but(n, value):
    return [*FIRST[:n], value, *FIRST[n + 1 :]]


def test_every_kind_of_control_moves_the_picture_and_puts_the_others_back(page, exported):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    figure = opened(page, exported[0])
    assert_pictures(figure, FIRST)
    assert sum(url.endswith(".webp") for url in asked) <= 2, "only the two first pictures"
    assert "puts the others back" in figure.inner_text()
    assert figure.locator("figcaption").inner_text() == "Stripes & <bars>."

    for label, key, n, value in [
        ("a <b>&", "ArrowRight", 0, "0.5"),
        ("a <b>&", "Home", 0, "0"),
        ("size", "ArrowLeft", 1, "3.16"),
        ("kind", "ArrowDown", 2, "$many$"),
        ("on", "Space", 3, "True"),
        ("span: from", "Home", 4, "1"),
        ("span: to", "End", 5, "4"),
        ("a <b>&", "ArrowLeft", 0, "0.25"),  # from 0.33, to which it was put back
    ]:
        figure.get_by_label(label, exact=True).press(key)
        assert_pictures(figure, but(n, value))
    assert not figure.get_by_label("on", exact=True).is_checked()
    assert figure.get_by_label("kind").input_value() == "0"

    figure.get_by_role("button", name="Play").click()
    driver.wait_until(lambda: readouts(figure)[6] == "2", "the last step")
    assert_pictures(figure, but(6, "2"))
    figure.get_by_role("button", name="Reset").click()
    assert_pictures(figure, FIRST)

    decay = page.locator("figure").last
    decay.get_by_label("gamma").press("Home")
    assert settled(decay) == ["0.25"] and "mean 4 days" in decay.locator("img").get_attribute("alt")


def test_a_finger_drags_a_slider_and_nothing_else_moves(browser, exported):
    with driver.offline_page(browser, 390, 800, has_touch=True, is_mobile=True) as page:
        figure = opened(page, exported[0])
        slider = figure.get_by_label("size")
        slider.scroll_into_view_if_needed()
        settled(figure)
        box, touch = slider.bounding_box(), page.context.new_cdp_session(page)
        # At every change to the page, there must be a whole picture, and the slider in its place.
        slider.evaluate("""(slider) => {
            const figure = slider.closest("figure");
            window.seen = new Set();
            new MutationObserver(() => seen.add(String([
                figure.querySelector("img").naturalWidth, slider.getBoundingClientRect().y
            ]))).observe(figure, {subtree: true, childList: true});
        }""")
        for n, share in enumerate([0.5, 0.6, 0.75, 0.9, 0.99]):
            point = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
            kind = "touchMove" if n else "touchStart"
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        driver.wait_until(lambda: readouts(figure)[1] == "100", "the end of the slider")
        assert page.evaluate("seen.size") == 1
        assert_pictures(figure, but(1, "100"))
        assert page.evaluate("document.documentElement.scrollWidth") == 390

        decay = page.locator("figure").last
        decay.get_by_label("gamma").fill("2")
        assert settled(decay) == ["2"] and "mean 0.5 days" in decay.inner_text()
        decay.get_by_role("button", name="Enlarge").tap()
        assert decay.locator("img").bounding_box()["width"] > 700
        assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_late_or_lost_frame_never_parts_the_readout_from_the_picture(page, exported):
    def serve(route):  # Requests to a disk cannot be held up.
        route.fulfill(path=exported[0] / route.request.url.removeprefix("http://localhost/"))

    page.route("**/*", serve)
    page.goto("http://localhost/small.html")
    figure, held = page.locator("figure").first, []
    assert_pictures(figure, FIRST)
    page.route("**/*.webp", lambda route: held.append(route))

    def ask(label, key):
        count = len(held)
        figure.get_by_label(label, exact=True).press(key)
        driver.wait_until(lambda: page.evaluate("1") and len(held) > count, "the request")
        return held[count]

    lost = ask("on", "Space")
    assert readouts(figure) == FIRST
    lost.abort()
    assert_pictures(figure, FIRST)
    assert "could not be loaded" in figure.inner_text()
    assert not figure.get_by_label("on", exact=True).is_checked()

    late, latest = ask("on", "Space"), ask("kind", "ArrowDown")
    serve(latest)
    settled(figure)
    with page.expect_event("requestfinished", lambda request: request.url == late.request.url):
        serve(late)
    assert_pictures(figure, but(2, "$many$"))


def test_what_fails_is_named_and_nothing_is_lost(page, exported):
    site, before, said = exported
    assert (site.parent / "small.ipynb").read_bytes() == before
    assert "cell 3: ZeroDivisionError" in said and "1 of 1: small.ipynb" in said
    assert "cell 2: no picture at a <b>& = 0.75 (ValueError: not <this> one)" in said
    figure = opened(page, site)
    text = page.locator("main").inner_text()
    assert "an earlier result" in text and "ZeroDivisionError" in text
    assert "work only in Jupyter" in text and "Solution to exercise 0.1" in text
    figure.get_by_label("a <b>&").fill("4")
    assert settled(figure) == but(0, "0.75") and not figure.locator("img").count()
    assert "ValueError: not <this> one" in figure.inner_text()
    figure.get_by_label("a <b>&").press("ArrowRight")
    assert_pictures(figure, but(0, "1"))


def test_without_javascript_the_first_picture_shows_with_its_settings(browser, exported):
    with driver.offline_page(browser, 390, 800, java_script_enabled=False) as page:
        figure = opened(page, exported[0])
        assert "Pictured at a <b>& = 0.33; size = 10;" in figure.inner_text()
        image = figure.locator("img")
        image.scroll_into_view_if_needed()
        driver.wait_until(lambda: image.evaluate("(i) => i.naturalWidth") == 1000, "the picture")
        page.get_by_role("button", name="Contents").click()
        assert page.locator("#contents").is_visible()


@pytest.mark.parametrize("mine", [False, True])
def test_a_later_export_removes_its_own_frames_and_no_others(exported, tmp_path, mine):
    site = shutil.copytree(exported[0], tmp_path / "site")
    edited = next((site / "frames").iterdir())
    kept = {edited, site / "frames" / "mine.webp"} if mine else set()
    for path in kept:
        path.write_text("mine")
    assert main(["export", str(site), "--notebooks", str(exported[0].parent)]) == 0
    assert set(site.glob("frames/*")) == kept and (site / "frames").exists() == mine
    assert set(json.loads((site / ".epilib-export.json").read_text())) == {
        "index.html",
        "small.html",
    }
