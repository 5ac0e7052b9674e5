"""Starting a talk and stepping through it in Chromium."""

from pathlib import Path

from driver import serve, settle
from playwright.sync_api import TimeoutError as PageTimeout

SHOWN = ".talk-block:not(.talk-away, .talk-later)"
_AUDIT = Path(__file__).with_name("talk_audit.js").read_text(encoding="utf-8")
_READY = r"""() => document.querySelector("#talk-status")?.textContent === ""
    && [...document.querySelectorAll(".epilib-still")].every((note) => !note.offsetHeight)
    && [...document.querySelectorAll(".jp-RenderedMarkdown, .jp-RenderedLatex")]
        .every((text) => !/\$.+\$/s.test(text.textContent)
            || text.querySelector("mjx-container, code"))"""
_NEXT_FIGURE = """(shown) => {
    const state = document.querySelector("#talk-bar").dataset;
    const unseen = `${shown} .epilib-live:not([data-figure-number]) img.epilib-picture`;
    const press = { key: "ArrowRight", shiftKey: true, bubbles: true };
    document.activeElement.blur();
    while (!document.querySelector(unseen) && state.step !== state.steps)
        document.body.dispatchEvent(new KeyboardEvent("keydown", press));
    const figure = document.querySelector(unseen)?.closest(".epilib-live");
    const number = document.querySelectorAll("[data-figure-number]").length + 1;
    return figure && (figure.dataset.figureNumber = number);
}"""


def present(chapter, scratch, *options):
    return serve(["present", str(chapter), *options], scratch, r"http://127\.0\.0\.1:\d+/(?=\s)")


def wait_until_ready(page):
    """Until every cell has run, and the outputs, widgets and mathematics are all there."""
    try:
        page.wait_for_function(_READY, polling=200)
    except PageTimeout as error:
        error.add_note(f"The talk's status: {page.locator('#talk-status').all_text_contents()}")
        raise
    settle(page)


def open_talk(page, address):
    page.goto(address)
    wait_until_ready(page)


def walk(page, screens=None):
    """Step forward inside the page, to the end of so many screens or of the talk.

    Returns what was seen at each step: see talk_audit.js.
    """
    return page.evaluate(_AUDIT, screens)


def live_figures(page):
    """Go through the talk a screen at a time, stopping once at each live figure."""
    page.keyboard.press("Home")
    while number := page.evaluate(_NEXT_FIGURE, SHOWN):
        yield page.locator(f'xpath=//div[@data-figure-number="{number}"]')
