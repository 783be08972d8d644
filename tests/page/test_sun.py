"""The page offers no target, and shows no setting, near the Sun: with a server, and without."""

import json

from playwright.sync_api import expect

from tests.page.browser import SITE, needs_chromium
from tests.witness import later, moment

pytestmark = needs_chromium
REGULUS_BY_THE_SUN = moment("2023-08-23T12:00:00")


def name_target(phone, name):
    phone.tap("Target")
    phone.page.locator("[name=target]").first.fill(name)
    phone.tap("Point at it")


def shown_settings(phone):
    return phone.page.locator(".setting dd:visible")


def test_a_target_near_the_sun_is_refused_with_the_server_and_without(phone, service):
    phone.at(REGULUS_BY_THE_SUN)
    phone.begin_bearing()
    name_target(phone, "Regulus")
    phone.sees("Regulus is 0.5° from the Sun")
    phone.sees("wait until 2023-09-09")
    service[1].kill()
    phone.tap("Back to observing")
    name_target(phone, "Venus")
    phone.sees("Venus cannot be checked against the Sun")


def test_a_chosen_target_loses_its_setting_as_the_sun_comes_near(phone, service):
    phone.at(moment("2023-08-14T10:00:00"))  # two days before the new Moon
    phone.begin_bearing()
    phone.observe(1)
    name_target(phone, "Moon")
    expect(shown_settings(phone)).to_have_count(2)
    service[1].kill()
    phone.at(moment("2023-08-16T10:00:00"))
    phone.sees("° from the Sun. Never point within 15° of it. It is clear from 2023-08-17", ".remark")
    expect(shown_settings(phone)).to_have_count(0)


def test_a_setting_for_tonight_is_withheld_while_the_sun_passes_through_it(phone, service, tmp_path):
    found = SITE.plan("meridian-transits", "2023-06-21", start="21:45", end="23:30", sets=1).to_json()
    found["events"][0] |= {"azimuth_deg": 180.0, "zenith_setting_deg": 29.0}  # where the Sun stands at noon
    (path := tmp_path / "programme.json").write_text(json.dumps(found))
    service[1].kill()
    phone.at(moment("2023-06-21T11:10:00"))
    phone.open_file(path)
    phone.tap("Start observing")
    phone.sees("The Sun is now 0.", ".remark")
    expect(shown_settings(phone)).to_have_count(0)
    phone.at(later(phone.now, 2 * 3600))
    expect(shown_settings(phone)).to_have_count(2)
