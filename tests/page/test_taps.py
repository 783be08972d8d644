"""A second tap never acts on what the first one put under the finger."""

import pytest

from tests.page.browser import MORNING, SITE, Phone, needs_chromium, rows_of
from tests.page.screens import every_screen
from tests.witness import later, moment

pytestmark = needs_chromium

# Whatever gets past the guard is counted here, and goes no further. So each control leaves its screen as it was.
_COUNT = """() => {
    window.counting = new AbortController();
    const how = { capture: true, signal: counting.signal };
    function hear(event) {
        heard.push(event.type);
        event.stopPropagation();
        if (/click|mousedown/.test(event.type)) event.preventDefault();
    }
    for (const name of ['pointerdown', 'pointerup', 'mousedown', 'click']) document.addEventListener(name, hear, how);
    const root = document.querySelector('dialog[open]') ?? document;
    const all = root.querySelectorAll('a, button:enabled, summary, select, .chip, .file');
    window.controls = [...all].filter((node) => node.checkVisibility());
    const words = (node) => (node.closest('.lines') ? 'a line' : node.name || node.innerText);
    return controls.map((node) => [words(node), node.dataset.repeats !== undefined]);
}"""
_CENTRE = """k => {
    window.heard = [];
    if (!controls[k].isConnected) return null;
    controls[k].scrollIntoView({ block: 'center' });
    const box = controls[k].getClientRects()[0];
    return [box.x + box.width / 2, box.y + box.height / 2];
}"""


def test_every_control_on_every_screen_hears_a_double_tap_once(browser, service):
    """But for the keypad's digits, which are meant to be repeated. One that is on several screens is tried once."""
    with Phone(browser, service[0]) as phone:
        seen = set()
        for name in every_screen(phone):
            for k, (words, repeats) in enumerate(phone.page.evaluate(_COUNT)):
                if words not in seen and (centre := phone.page.evaluate(_CENTRE, k)):
                    seen.add(words)
                    phone.touch(*centre, after_ms=[30])
                    assert (name, words, phone.page.evaluate("heard").count("pointerup")) == (name, words, 1 + repeats)
            phone.page.evaluate("counting.abort()")
        assert len(seen) > 80


def test_a_double_tap_on_a_line_of_the_log_strikes_nothing_out(phone):
    phone.begin_bearing()
    phone.observe(6)
    phone.tap("Log")
    phone.tap("Spire, face I")
    box = phone.control("Strike it out").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    phone.tap("Back to the log")
    line = phone.page.locator(".lines .taken a").last.bounding_box()
    phone.page.evaluate("by => scrollBy(0, by)", line["y"] + line["height"] / 2 - y)
    phone.touch(x, y, after_ms=[180])
    phone.sees("Spire, face II", "h1")
    phone.tap("Observe")
    assert len(rows_of(phone.book())) == 6


def test_a_double_tap_on_undo_takes_back_one_step(phone):
    phone.begin_bearing()
    phone.observe(2)
    phone.time(later(phone.now, 30))
    phone.double_tap("Undo")
    assert len(rows_of(phone.book())) == 2


@pytest.mark.parametrize(
    ("before", "control", "heading", "trigger"),
    [
        (["Log", "Sun, face I"], "Take it again", "Sun · face I", "On the thread"),
        (["Log"], "Back to observing", "Sun · face I", "On the thread"),
        ([".trigger"], "Again", "Sun · face I", "On the thread"),
        ([".trigger", "Again"], "Keep", "Sun · face I", "Next"),
        ([], "Skip", "Sun · face II", "On the thread"),
        ([".trigger"], "Later", "Sun · face II", "On the thread"),
        ([], "On the thread", "Sun · face I", "Next"),
    ],
)
def test_a_double_tap_in_observe_does_one_thing(phone, before, control, heading, trigger):
    phone.at(MORNING)
    phone.begin_bearing()
    phone.observe(2)
    for name in before:
        phone.time(later(phone.now, 30)) if name == ".trigger" else phone.tap(name)
    phone.wait(10)
    count = phone.action_count()
    phone.double_tap(control)
    assert (phone.text("h1"), phone.text(".trigger")) == (heading, trigger)
    assert phone.action_count() == count + (control != "Back to observing")


def test_a_double_tap_deletes_one_clock_check(phone):
    phone.begin_bearing()
    phone.check_clock()
    phone.check_clock()
    phone.tap("Clock")
    phone.double_tap("Delete")
    assert phone.page.locator(".checks button").count() == 1


def test_digits_and_threads_are_tapped_in_quick_runs(phone, tmp_path):
    programme = SITE.plan("almucantar-pairs", start="19:20", end="20:20")
    phone.begin_programme(programme, tmp_path)
    phone.time_threads("-10, -5, 0, 5, 10")
    phone.at(later(moment(programme.to_json()["events"][0]["utc"]), -2))
    phone.touch(180, 600, after_ms=[100, 350, 350, 350, 350])  # the first is a double tap
    phone.sees("Next", ".trigger")
    box = phone.page.locator('[data-key="1"]').bounding_box()
    phone.touch(box["x"] + 20, box["y"] + 20, after_ms=[60, 60])
    phone.sees("111", ".typed")
    assert len(rows_of(phone.book(), timed=True)) == 5
