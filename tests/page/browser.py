"""Real Chromium at a small phone's size, worked by touch, with a clock that the test sets."""

import base64
import contextlib
import datetime as dt
import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

import starpair
from tests.witness import NORTH, Site, later, moment

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed, so the page was not tested")
expect.set_options(timeout=int(os.environ.get("PAGE_TIMEOUT_MS", 60_000)))

SITE = Site(*NORTH)
EVENING = moment("2024-03-05T19:00:00.300")
MORNING = moment("2024-03-05T08:00:00")
LAPTOP = "laptop.test"  # the loopback under a name that a browser does not trust, as a hotspot's address is not
FLAGS = [f"--host-resolver-rules=MAP {LAPTOP} 127.0.0.1", "--no-proxy-server"]
PHONE = {
    "timezone_id": "Europe/Berlin",
    "viewport": {"width": 360, "height": 640},
    "has_touch": True,
    "is_mobile": True,
}

# The uptime moves on at each touch or key, since no person taps as fast as a test does; unless `hurried` is set.
_CLOCK = """
Date.now = () => Number(window.name) + (window.hurried ? uptime() - window.hurried : 0) || %d;
const uptime = performance.now.bind(performance);
let pauses = 0;
performance.now = () => uptime() + pauses;
for (const name of ["pointerdown", "keydown"]) addEventListener(name, () => window.hurried || (pauses += 1000), true);
window.hurry = (on) => { window.hurried = on && uptime(); document.dispatchEvent(new Event("visibilitychange")); };
Object.defineProperty(Event.prototype, "timeStamp", { get: () => performance.now() + 1 });
"""


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        yield browser
        browser.close()


def _ms(at):
    return round(at.replace(tzinfo=dt.UTC).timestamp() * 1000)


def keyed(degrees):
    """As it is typed on the keypad, to a hundredth of a second."""
    hundredths = round(degrees % 360 * 360000)
    return f"{hundredths // 360000}.{hundredths // 6000 % 60:02}.{hundredths // 100 % 60:02}.{hundredths % 100:02}"


def degrees_in(text):
    whole, minutes, seconds = re.search(r"(\d+)°(\d+)'([\d.]*)", text).groups()
    return int(whole) + int(minutes) / 60 + float(seconds or 0) / 3600


def text_of(path):
    return Path(path).read_text(encoding="utf-8")


def rows_of(book, timed=False):
    return [line for line in text_of(book).splitlines() if line[0].isdigit() and (not timed or line[11] != ",")]


def upload(name, content, **more):
    """What the page posts for a file."""
    return {"name": name, "book_name": "b.csv", "file": base64.b64encode(content).decode(), **more}


def compare_methods(phone, hours="1 hour", unit="Gon", **values):
    phone.go("new/position")
    phone.page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    phone.fill(**{"lat": "52.22.52", "lon": "13 04 E"} | values)
    for choice in "Rough", hours, unit, "Find the best":
        phone.tap(choice)


class Phone:
    """It fails on any error of a script, and on any request that goes elsewhere."""

    def __init__(self, browser, url, script="", **options):
        self.url = url
        self.now = EVENING
        self.fast_s = 0.0
        self.troubles = []
        self.context = browser.new_context(**PHONE | options)
        self.context.set_default_timeout(int(os.environ.get("PAGE_TIMEOUT_MS", 60_000)))
        self.context.add_init_script(_CLOCK % _ms(EVENING) + script)
        self.context.on("weberror", lambda error: self.troubles.append(error.error))
        self.context.on("request", lambda r: r.url.startswith((url, "blob:", "data:")) or self.troubles.append(r.url))
        self.new_tab()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.context.close()
        assert self.troubles == []

    def new_tab(self):
        self.page = self.context.new_page()
        self.page.goto(self.url)
        self.at(self.now)

    def at(self, when):
        """Stops the device's clock at this true time, and lets the screen catch up."""
        self.now = when
        self.page.evaluate(
            "ms => { window.name = ms; document.dispatchEvent(new Event('visibilitychange')); }",
            _ms(later(when, self.fast_s)),
        )

    def wait(self, seconds):
        self.at(later(self.now, seconds))

    def go(self, hash):
        self.page.goto(f"{self.url}/#/{hash}")

    def control(self, name):
        """A button, link, choice or fold, by the beginning of its words."""
        controls = self.page.locator("a:visible, button:visible, .chip:visible, summary:visible")
        return controls.filter(has_text=re.compile(rf"^\s*{re.escape(name)}")).first

    def tap(self, name):
        self.control(name).tap()
        self.page.evaluate("() => new Promise(shown => setTimeout(shown))")  # after any change of the address

    def double_tap(self, name):
        self.control(name).scroll_into_view_if_needed()
        box = self.control(name).bounding_box()
        self.touch(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, after_ms=[180])

    def touch(self, x, y, after_ms=()):
        """Taps at one spot, and again after each of these pauses, on a clock that runs meanwhile."""
        self.page.evaluate("() => { dispatchEvent(new KeyboardEvent('keydown')); hurry(true); }")
        device = self.context.new_cdp_session(self.page)
        for pause_ms in (0, *after_ms):
            self.page.wait_for_timeout(pause_ms)
            device.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": x, "y": y}]})
            device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        device.detach()
        self.page.evaluate("() => new Promise(drawn => requestAnimationFrame(() => setTimeout(drawn)))")
        self.page.evaluate("hurry(false)")

    def fill(self, **values):
        for name, value in values.items():
            self.page.fill(f"[name={name.replace('_', '-')}]", str(value))

    def sees(self, words, where="main"):
        expect(self.page.locator(where).first).to_contain_text(words)

    def text(self, where):
        return self.page.locator(where).first.inner_text()

    def sees_pictures(self, count):
        loaded = "count => [...document.images].filter(image => image.naturalWidth).length === count"
        self.page.wait_for_function(loaded, arg=count)

    def store_released_night(self, text):
        self.page.evaluate("text => localStorage.setItem('starpair.night', text)", text)
        self.page.reload()

    def offered(self):
        """The keys that Details has a field for, or can add one for."""
        self.sees("Add a detail")
        return self.page.evaluate(
            "[...document.querySelectorAll('[name], [name=more] option')].map(n => n.name ?? n.value)"
        )

    def action_count(self):
        stored = "Object.entries(localStorage).find(([key]) => key.startsWith('starpair.actions'))[1]"
        return self.page.evaluate(f"JSON.parse({stored}).actions.length")

    def saved(self, name):
        """Taps, and gives the file under its own name."""
        with self.page.expect_download() as download:
            self.tap(name)
        path = download.value.path()
        return shutil.copy(path, path.with_name(download.value.suggested_filename))

    def open_file(self, path):
        self.go("new/file")
        self.page.set_input_files("[name=file]", path)

    def begin_bearing(self, site=SITE, unit="Degrees", aim="The best stars", **values):
        self.go("")
        self.tap("Bearing of a mark")
        self.fill(**{"lat": site.lat, "lon": site.lon, "mark": "Spire"} | values)
        self.tap(unit)
        self.tap(aim)
        self.tap("Start observing")
        self.sees("On the mark", ".trigger")

    def begin_programme(self, programme, folder):
        (path := folder / "programme.json").write_text(starpair.api.file_contents.json_text(programme.to_json()))
        self.open_file(path)
        self.tap("Start observing")
        self.page.wait_for_selector(".trigger")

    def time(self, when):
        """Looks at the screen a second before, and then taps the big button."""
        self.at(later(when, -1))
        self.at(when)
        self.page.tap(".trigger")

    def next(self):
        self.time(later(self.now, 2))

    def keys(self, text):
        for key in text:
            self.page.tap(f'.keypad [data-key="{key}"]')

    def type(self, *readings):
        """On a real keyboard, which is quicker. Optional readings that are left over are passed."""
        self.page.keyboard.type("".join(f"{text}\n" for text in readings))
        while self.text(".trigger").startswith("Next, with no"):
            self.page.keyboard.press("Enter")

    def aim(self):
        """The target, face and limb that the screen asks for."""
        self.sees(" · face ", "h1")
        target, face = self.text("h1").split(" · face ")
        limb = self.page.locator(".limb:visible b")
        return target, {"I": 1, "II": -1}[face], limb.inner_text().split()[0].lower() if limb.count() else ""

    def true_hz(self, when, site=SITE, azimuth=77.7, zero=10.0):
        target, face, limb = self.aim()
        if self.text(".trigger") == "On the mark":
            return site.mark(target, azimuth, face, zero)["hz"]
        return site.point(target, when, face, zero, limb=limb)["hz"]

    def observe(self, count, written=keyed, insisting=False, **truth):
        """So many pointings, each just as the screen asks."""
        for _ in range(count):
            self.wait(40)
            when = later(self.now, 5)
            hz = self.true_hz(when, **truth)
            self.time(when)
            self.type(written(hz))
            if insisting and self.text(".trigger") == "Keep it":
                self.type("")

    def check_clock(self):
        """From Observe, and back; like the next two."""
        self.tap("Clock")
        true = later(self.now, 30).replace(microsecond=0)
        self.fill(time=f"{later(true, 3600):%H.%M.%S}")
        self.time(true)
        self.sees(f"{self.fast_s:.2f} s ", ".checks")
        self.tap("Back to observing")
        self.wait(0.317)

    def time_threads(self, distances):
        for name in "Log", "Plan", "Time several threads":
            self.tap(name)
        self.page.fill("input:focus", distances)
        self.tap("Observe")
        self.sees(" · face ", "h1")

    def book(self):
        self.tap("Log")
        path = self.saved("Save the field book")
        self.tap("Back to observing")
        return path
