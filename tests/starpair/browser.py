"""Real Chromium at a phone's size, with a clock that the test sets."""

import datetime as dt
import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed, so the page was not tested")
expect.set_options(timeout=int(os.environ.get("PAGE_TIMEOUT_MS", 60_000)))

_CLOCK = """
const real = Date.now;
Date.now = () => Number(sessionStorage.now) || real();
Object.defineProperty(Event.prototype, "timeStamp", { get: () => performance.now() });
"""


def phone(url):
    """Yields a page, and fails on any error of a script or any request elsewhere."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        screen = {"width": 390, "height": 844}
        context = browser.new_context(timezone_id="Europe/Berlin", viewport=screen, has_touch=True, is_mobile=True)
        context.add_init_script(_CLOCK)
        page, troubles = context.new_page(), []
        page.on("pageerror", troubles.append)
        page.on("request", lambda r: r.url.startswith((url, "blob:", "data:")) or troubles.append(r.url))
        yield page
        browser.close()
        assert troubles == []


def set_clock(page, at):
    """Stops the device's clock there, also across a reload."""
    page.evaluate("ms => sessionStorage.now = ms", at.replace(tzinfo=dt.UTC).timestamp() * 1000)


def fill(page, form, **values):
    for name, value in values.items():
        page.fill(f"#{form} [name={name.replace('_', '-')}]", str(value))


def downloaded(page, selector):
    with page.expect_download() as download:
        page.click(selector)
    return download.value.path()
