"""What only a real phone does, against stand-ins that behave as the specifications say.

Full storage and a page that is cached over plain HTTP are in `test_jobs.py`.
"""

import signal

import pytest

import starpair
from tests.page.browser import MORNING, SITE, Phone, needs_chromium, text_of
from tests.witness import EXAMPLES, later, moment

pytestmark = needs_chromium

# Screen Wake Lock: a hidden page's request is refused, and its locks are released.
WAKE_LOCK = """
window.locks = [];
let isHidden = false;
Object.defineProperty(document, "hidden", { get: () => isHidden });
Object.defineProperty(navigator, "wakeLock", { value: { async request() {
    if (isHidden) throw new DOMException("hidden", "NotAllowedError");
    const lock = { released: false, async release() { lock.released = true; } };
    return locks[locks.push(lock) - 1];
} } });
window.hide = (hidden) => {
    isHidden = hidden;
    if (hidden) locks.forEach((lock) => lock.release());
    document.dispatchEvent(new Event("visibilitychange"));
};
"""
# Web Audio: a context runs only once it is resumed during a user's act. Audio Session: the silent switch mutes all
# but playback.
SILENCED = """
window.beeps = [];
navigator.audioSession = { type: "auto" };
window.AudioContext = class {
    state = "suspended";
    currentTime = 0;
    async resume() { if (window.event?.isTrusted && /keydown|pointerup/.test(event.type)) this.state = "running"; }
};
window.GainNode = class { connect() {} };
window.OscillatorNode = class {
    constructor(audio, { frequency }) { Object.assign(this, { audio, frequency }); }
    connect(node) { return node; }
    start() {
        if (this.audio.state === "running" && navigator.audioSession.type === "playback") beeps.push(this.frequency);
    }
    stop() {}
};
"""


def held(phone, count):
    phone.page.wait_for_function("count => locks.filter((lock) => !lock.released).length === count", arg=count)


def test_the_screen_is_kept_awake_in_observe_and_again_when_the_page_returns(browser, service):
    with Phone(browser, service[0], script=WAKE_LOCK) as phone:
        phone.begin_bearing()
        held(phone, 1)
        phone.page.evaluate("hide(true)")
        held(phone, 0)
        phone.page.evaluate("hide(false)")
        held(phone, 1)
        phone.tap("Log")
        held(phone, 0)


def test_a_key_alone_starts_the_beeps_though_the_phone_is_silenced(browser, service, tmp_path):
    programme = SITE.plan("zinger", start="19:20", end="19:50")
    with Phone(browser, service[0], script=SILENCED) as phone:
        phone.begin_programme(programme, tmp_path)
        phone.page.reload()
        phone.page.wait_for_selector(".trigger")
        phone.page.keyboard.press("Shift")
        due = moment(programme.to_json()["events"][0]["utc"])
        for seconds in -61, -59.5, -31, -29.5, -11, -9.5:
            phone.at(later(due, seconds))
        phone.page.keyboard.press("t")
        assert phone.page.evaluate("beeps") == [880, 880, 880, 1320]


def test_a_jump_of_the_clock_is_told_and_the_interval_allows_for_it(phone):
    phone.at(later(MORNING, 0.3))
    phone.begin_bearing()
    phone.observe(6)
    phone.page.evaluate("hurry(true)")
    phone.page.wait_for_timeout(600)
    assert "jumped" not in phone.text(".say")
    phone.page.evaluate("window.name = Number(window.name) + 4000")
    phone.sees("The device's clock jumped 4.0 s forward", ".say")
    phone.page.evaluate("hurry(false)")
    phone.fast_s = 4
    phone.observe(6)
    book = phone.book()
    assert "the clock jumped by 4 s" in text_of(book)
    azimuth = starpair.reduce(book, coordinates="astronomic")["marks"][0]["azimuth"]
    assert 10 < abs(azimuth["deg"] - 77.7) * 3600 < azimuth["interval_95_arcsec"]


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="This system cannot hold a process still")
def test_a_server_that_hangs_is_given_up(phone, service):
    service[1].send_signal(signal.SIGSTOP)
    phone.open_file(EXAMPLES / "malta-2016-sun.csv")
    phone.page.wait_for_timeout(8000)
    phone.sees("The laptop does not answer.")
    service[1].send_signal(signal.SIGCONT)
    phone.tap("Try again")
    phone.sees("Astronomic azimuth of A")


def test_the_colours_button_does_what_it_says_after_the_night_has_ended(phone):
    phone.sees("What do you need?")
    phone.at(MORNING)
    phone.tap("Day")
    assert phone.page.evaluate("document.documentElement.classList.contains('night')") is False
