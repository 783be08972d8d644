"""A value is no better than its last digit, is said back if it matters, and is doubted if its unit seems another."""

import math
import re

import pytest

import starpair
from notation.fieldbook_keys import COLUMNS, KEYS
from reduction.budget.input_sensitivities import GIVEN, READINGS
from reduction.pipeline import read_written
from starpair.api.books import source
from tests.reduction.books.test_keys_anywhere import UNSAFE
from tests.witness import EXAMPLES, NORTH, Site, arcsec, book, later, moment

SITE = Site(*NORTH)
MORNING = moment("2024-03-05T08:00:00")
SUN = [SITE.point("Sun", later(MORNING, 600 * k), tilt=2.0 + k / 7, limb="left") for k in range(3)]
BEARING = book([SITE.mark("A", 50.123456), *SUN], method="azimuth", **SITE.header).text
BY_LEVEL = book(
    [SITE.mark("A", 50.123456), *(row | {"tilt": "", "level-left": 14.25, "level-right": 10.25} for row in SUN)],
    method="azimuth",
    **SITE.header,
).text
KNOWN = book([SITE.mark("A", 50.123456), SITE.mark("B", 120.000001)], method="azimuth", **SITE.header).text
FAHRENHEIT = (UNSAFE / "fahrenheit.csv").read_text()
NO_PRESSURE = FAHRENHEIT.replace("# pressure: 856\n", "")
ONE_FACE = re.sub(r".*,II,.*\n", "", FAHRENHEIT)
AT_SEA = (UNSAFE / "eye-height-feet.csv").read_text()
SEXTANT = (UNSAFE / "sextant-mark-altitude.csv").read_text()
MICROMETER = starpair.simulate(
    SITE.plan("talcott", end="20:00", micrometer_value=80, level_value=2).fieldbook(), seed=1, noise=0
).text
TRANSITS = starpair.simulate(SITE.plan("meridian-transits", sets=1).fieldbook(), seed=1, noise=0).text


def reduced(text, **keys):
    clock = {} if "# clock:" in text else {"clock": "utc"}
    return starpair.reduce(text.encode(), keep_all=True, **clock | keys)


def main_result(result):
    """Its value and the root sum of squares of its budget, in arcseconds."""
    if "clock_corrections" in result:
        (night,) = result["clock_corrections"]
        return 15 * night["s"], 15 * math.hypot(*(own["sigma_s"] for own in night["budget"]))
    figure = (
        result["marks"][0]["azimuth"]
        if "marks" in result
        else result["latitude" if "latitude" in result else "longitude"]
    )
    return 3600 * figure["deg"], math.hypot(*(own["sigma_arcsec"] for own in figure["budget"]))


def test_every_key_and_column_with_a_figure_is_declared():
    header = "".join(f"# {key}: {word.example}\n" for key, word in KEYS.items() if key != "angles")
    table = ",".join(COLUMNS) + "\n" + ",".join(word.example for word in COLUMNS.values())
    numbers = {"collimation", "flexure", "index-error", "refraction"}  # whose examples may be `solve`
    written = read_written(source((header + table).encode()))
    of_the_station = {"latitude", "longitude", "geodetic-latitude", "geodetic-longitude", "easting", "northing"}
    with_figures = {*written.steps, *written.column_steps, *numbers} - of_the_station - {"xi", "eta", "tolerance"}
    assert {name for name in with_figures if not name.startswith("sigma-")} == {*GIVEN, *READINGS}


@pytest.mark.parametrize(
    ("text", "key", "form", "value", "step", "more"),
    [
        (BEARING, "clock-correction", "{}", 3, 1, {}),
        (BEARING, "clock-correction", "{}m", 1, 1, {}),
        (BEARING, "clock-check", "07:55:00 = {}", 3, 1, {}),
        (BEARING, "clock-check", "07:55:00 = 07:55:0{}", 3, 1, {}),
        (BEARING, "clock-rate", "{}e2", 1, 1, {"clock_check": "01:00:00 = +0.000"}),
        (BEARING, "personal-equation", "{}", 1, 1, {}),
        (BEARING, "dut1", "{}", 0, 1, {}),
        (BEARING, "collimation", "{}'", 1, 1, {}),
        (BEARING, "flexure", "{}'", 1, 1, {}),
        (BEARING, "pillar-rotation", "{}'", 1, 1, {}),
        (BEARING, "pivot-inequality", "{}'", 1, 1, {}),
        (BEARING, "xi", "{}'", 1, 1, {"eta": "0.000", "coordinates": "geodetic"}),
        (BY_LEVEL, "level-value", "{}'", 1, 1, {}),
        (KNOWN, "known-azimuth", "B = 120 {}", 30, 1, {}),
        (FAHRENHEIT, "temperature", "{}e1", 1, 1, {}),
        (FAHRENHEIT, "pressure", "{} inHg", 25, 1, {}),
        (FAHRENHEIT, "refraction", "{}", 2, 1, {}),
        (NO_PRESSURE, "height", "{}e3", 1, 1, {}),
        (ONE_FACE, "index-error", "{}'", 1, 1, {}),
        (ONE_FACE, "zenith-point", "0 {}", 2, 1, {}),
        (AT_SEA, "eye-height", "{}", 2, 1, {}),
        (AT_SEA, "index-correction", "{}'", 2, 1, {}),
        (SEXTANT, "index-correction", "{}'", 2, 1, {"mark_altitude": "1.2900°"}),
        (SEXTANT, "mark-altitude", "{}°", 1, 1, {}),
        (MICROMETER, "micrometer-value", "{}'", 1, 1, {}),
        (TRANSITS, "instrument-azimuth", "{}'", 1, 1, {}),
    ],
    ids=lambda own: own if isinstance(own, str) and len(own) < 30 else "",
)
def test_the_rounding_in_the_budget_is_what_the_last_digit_moves(text, key, form, value, step, more):
    """The same book is reduced with the value a little higher and lower, and written finely and coarsely."""

    def with_value(written):
        return main_result(reduced(text, **more | {key: form.format(written)}))

    (higher, _), (lower, _) = (with_value(f"{value + way * step / 20:.4f}") for way in (1, -1))
    (_, fine), (_, coarse) = with_value(f"{value:.4f}"), with_value(value)
    assert math.sqrt(coarse**2 - fine**2) == pytest.approx(10 * abs(higher - lower) / math.sqrt(12), rel=0.05)


def test_the_faults_that_were_found():
    whole_second = starpair.reduce(UNSAFE / "clock-check-whole-second.csv")["longitude"]
    assert whole_second["interval_95_arcsec"] == pytest.approx(1.96 * 15.04 / math.sqrt(12), rel=0.02)
    assert whole_second["budget"][0]["text"] == "The clock check is written to the nearest 1 s."

    rounded, true = (reduced(SEXTANT, mark_altitude=own)["marks"][0]["azimuth"] for own in ("1°", "1.29°"))
    assert 700 < abs(arcsec(rounded["deg"], true["deg"])) < rounded["interval_95_arcsec"]

    one_face = starpair.reduce(UNSAFE / "one-face-trunnion.csv")["marks"][0]["azimuth"]["budget"][0]
    assert (one_face["source"], one_face["sigma_arcsec"]) == ("trunnion", pytest.approx(10 / math.tan(0.653), rel=0.02))


def test_a_reading_to_the_minute_gains_nothing_by_being_repeated():
    rows = [SITE.point("Polaris", later(moment("2024-03-05T22:00"), 10 * k), (-1) ** k) for k in range(8)]
    rows += [SITE.mark("A", 50.1234, (-1) ** k) for k in range(8)]
    for row in rows:
        row["hz"] = "{} {:02d}".format(*divmod(round(60 * row["hz"]), 60))
    (mark,) = reduced(book(rows, method="azimuth", angles="dms", **SITE.header).text)["marks"]
    assert 20 < abs(arcsec(mark["azimuth"]["deg"], 50.1234)) < mark["azimuth"]["interval_95_arcsec"] < 60


@pytest.mark.parametrize(
    ("name", "change", "sentence"),
    [
        ("fahrenheit", (), "The air was taken as 54 °C and 856 hPa. Refraction added 1'33\" to each zenith distance."),
        ("eye-height-feet", (), "The eye was taken as 30 m above the sea. The dip took 9'38\" off each altitude."),
        ("canaries-2017-noon", (), "-1'30\": the instrument reads too little, so 1'30\" was added to each altitude."),
        ("canaries-2017-noon", ("error", "correction"), "reads too much, so 1'30\" was taken off each altitude."),
        (
            "berlin-1902-polaris",
            (),
            'The air was taken as -2.5 °C and 1009 hPa. Refraction took 46" off each altitude.',
        ),
        ("berlin-1902-polaris", ("# pressure", "## pressure"), "and 1013 hPa, since no pressure is given."),
        ("berlin-1902-polaris", ("# clock", "# refraction: applied\n# clock"), 'moved the latitude by 44".'),
        ("tilt-in-gon", ("tilt", "tilt (gon)"), "to +15.9\", plus with the axis's left end high. That moved the az"),
        (
            "one-face-trunnion",
            ("n: 8", "n: 80"),
            'The collimation was taken as +1\'20". That moved the azimuth by 52".',
        ),
    ],
)
def test_what_moved_the_result_is_said_back(name, change, sentence):
    text = (UNSAFE / f"{name}.csv").read_text()
    assert sentence in " ".join(starpair.reduce((text.replace(*change) if change else text).encode())["readback"])


def test_what_did_not_move_it_is_left_unsaid():
    quiet = reduced(BEARING, pressure=1003, temperature=4, collimation=0.2)["readback"]
    assert quiet == reduced(BEARING)["readback"]
    assert max(len(starpair.reduce(path)["readback"]) for path in EXAMPLES.glob("*.csv")) <= 8


@pytest.mark.parametrize(
    ("text", "keys", "unit", "settled"),
    [
        (FAHRENHEIT, {}, "It may be in °F. If so, write it like 54 F.", {"temperature": "54 C"}),
        (AT_SEA, {"eye_height": 90}, "It may be in feet", {"eye_height": "90 m"}),
        (AT_SEA, {"index_correction": -1.5}, "It may be in minutes of arc", {"index_correction": '-1.5"'}),
        (AT_SEA, {"humidity": 0.8}, "write it like 80.", {"humidity": "0.8%"}),
        (NO_PRESSURE, {"height": 5249, "temperature": 9}, "It may be in feet", {"height": "5249 m"}),
        (BEARING, {"collimation": 0.0031}, "It may be in degrees", {"collimation": "0.0031°"}),
    ],
    ids=["temperature", "eye-height", "index-correction", "humidity", "height", "collimation"],
)
def test_a_value_that_fits_another_unit_is_a_warning_until_its_unit_is_written(text, keys, unit, settled):
    (warning,) = [own for own in reduced(text, **keys).warnings if "It may be in" in own]
    assert unit in warning
    assert "It may be in" not in " ".join(reduced(text, **keys | settled).warnings)


def test_tilts_in_gon():
    (warning,) = starpair.reduce(UNSAFE / "tilt-in-gon.csv").warnings
    assert "It may be in gon" in warning
    text = (UNSAFE / "tilt-in-gon.csv").read_text()
    in_arcsec = re.sub(r",(0\.00\d\d)$", lambda cell: f",{3240 * float(cell[1]):.4f}", text, flags=re.M)
    one, other = (reduced(own)["marks"][0]["azimuth"]["deg"] for own in (text.replace("tilt", "tilt (gon)"), in_arcsec))
    assert one == pytest.approx(other, abs=1e-9)


def test_a_hot_day_in_a_hot_place_is_believed():
    assert reduced(AT_SEA, temperature=36.5).warnings == []


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"temperature": 75}, "write '75 F'"),
        ({"temperature": 283}, "write '283 K'"),
        ({"pressure": 29.92}, "write '29.92 inHg'"),
        ({"height": "1,600"}, "could mark thousands"),
        ({"easting": "368,400", "northing": 5805200, "crs": 25833}, "could mark thousands"),
    ],
)
def test_a_refusal_names_the_likely_unit_or_the_comma(keys, words):
    with pytest.raises(starpair.StarpairError, match=words):
        reduced(FAHRENHEIT, **keys)


def test_thousands_in_a_height():
    with pytest.raises(starpair.StarpairError, match="line 4, height: The comma in '1,600 m'"):
        starpair.reduce(UNSAFE / "height-comma.csv")
    with pytest.raises(starpair.StarpairError, match="--height: The comma"):
        starpair.where("Sun", lat=52, lon=13, height="1,600")
    with_commas = (UNSAFE / "berlin-1902-polaris.csv").read_text()
    with pytest.raises(starpair.StarpairError, match="decimal commas, so the point"):
        reduced(f"# height: 1.600\n{with_commas}")
    assert reduced(f"# height: 34,125\n{with_commas}")["assumed"]["height_m"] == 34.125
    mended = (UNSAFE / "height-comma.csv").read_text().replace("1,600", "1600")
    assert arcsec(reduced(mended)["marks"][0]["azimuth"]["deg"], 77.7) == pytest.approx(0, abs=1)


def test_the_tilts_said_back_are_those_that_are_written():
    text = (UNSAFE / "tilt-in-gon.csv").read_text().replace(",tilt", ",tilt (gon)")
    rows = [line.rpartition(",")[0] + "," if "mark:" in line else line for line in text.splitlines()]
    (sentence,) = (own for own in starpair.reduce("\n".join(rows).encode())["readback"] if "tilts" in own)
    assert sentence.startswith('The tilts were taken as +13.9" to +15.9", plus')  # 0.0043 to 0.0049 gon


@pytest.mark.parametrize(("height", "count"), [("1.600 m", 1), ("1.60 m", 0), ("1.637", 0)])
def test_a_point_that_may_mark_thousands_is_named(height, count):
    warnings = starpair.reduce(UNSAFE / "height-comma.csv", height=height).warnings
    assert sum("It may mark thousands. Write 1600, or else 1.60." in warning for warning in warnings) == count
