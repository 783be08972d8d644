"""One night, written in each of the observers' conventions, gives one result."""

import datetime as dt

import openpyxl
import pytest

import starpair
from notation.angles import parse_angle, parse_longitude
from notation.dates import parse_stamp, parse_time
from notation.table_files import InputFile
from notation.units import DURATION, LENGTH, PRESSURE, SMALL_ANGLE, TEMPERATURE
from reduction.methods import METHODS
from reduction.pipeline import read_written
from tests import nights
from tests.witness import EXAMPLES, NORTH, SOUTH, Site, arcsec, book, later, moment

MORNING = moment("2024-03-05T08:30:00")


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (parse_angle, "-6 -53 -46.87", -(6 + 53 / 60 + 46.87 / 3600)),
        (parse_angle, "0 -53 -24", -0.89),
        (parse_angle, "-6° -54' -36\"", -6.91),
        (parse_angle, "52 - 30 - 36", 52.51),
        (parse_angle, "74°-30'", 74.5),
        (parse_angle, "74°-30'-36\"", 74.51),
        (parse_angle, "-74°-30'", -74.5),
        (parse_longitude, "0°-30' E", 0.5),
        (parse_longitude, "65°-30' W", -65.5),
        (parse_angle, "S 9 E", 171),
        (parse_angle, "N 12 30 W", 347.5),
        (parse_angle, "1600 mil", 90),
        (parse_angle, "５２ ３０", 52.5),
        (parse_longitude, "0h 53m 34.8s E", 13.395),
        (parse_longitude, "5ʰ30ᵐ W", -82.5),
        (parse_longitude, "-1h", -15),
        (parse_longitude, "W 0h 7m 18s.0", -1.825),
        (SMALL_ANGLE.parse, "-21' 19\"", -1279),
        (SMALL_ANGLE.parse, "1.5′", 90),
        (SMALL_ANGLE.parse, "-0 01 20", -80),
        (DURATION.parse, "-5m 24.3s", -324.3),
        (DURATION.parse, "+1h 0m 2s", 3602),
        (DURATION.parse, "-0:05:24.3", -324.3),
        (LENGTH.parse, "340 ft", 103.632),
        (PRESSURE.parse, "760 mmHg", 1013.25),
        (PRESSURE.parse, "29.9213 inHg", 1013.25),
        (TEMPERATURE.parse, "-4 F", -20),
        (lambda t: parse_time(t).seconds, "3.35 P.M.", 56100),
        (lambda t: parse_time(t).seconds, "7h 46.5m A.M.", 27990),
        (lambda t: parse_time(t).seconds, "12.05 a.m.", 300),
        (lambda t: parse_time(t).seconds, "1-29-00 P.M.", 48540),
        (lambda t: parse_time(t).seconds, "1-29 p.m.", 48540),
        (lambda t: parse_time(t).seconds, "13-29-00.5-05:00", 48540.5),
        (lambda t: parse_time(t).seconds, "0 40 32 P.M.", 45632),
        (lambda t: parse_time(t).seconds, "0 40 32 A.M.", 2432),
        (lambda t: parse_stamp(t)[1].seconds, "1861 July 13 1-29-00 P.M.", 48540),
        (lambda t: parse_time(t).seconds, "21.04.05,5", 75845.5),
        (lambda t: parse_time(t, unit="hh.mmss").seconds, "21.04055", 75845.5),
        (lambda t: parse_time(t, unit="hh.mmss").seconds, "21.1", 76200),
    ],
)
def test_spellings(parse, text, value):
    assert parse(text) == pytest.approx(value, rel=2e-6)


@pytest.mark.parametrize(
    ("parse", "text", "cure"),
    [
        (parse_time, "21.0405", "times: hh.mmss"),
        (parse_time, "3.5 P.M.", "times"),
        (parse_time, "21:04.5", "minutes and"),
        (parse_angle, "6 -53 46", "sign at the front"),
        (SMALL_ANGLE.parse, "1 20", "arcseconds"),
        (TEMPERATURE.parse, "54°", "units after it"),
        (DURATION.parse, "5s 3m", "not a number"),
        (LENGTH.parse, "3 m 2 ft", "not a"),
    ],
)
def test_two_meanings_are_refused(parse, text, cure):
    with pytest.raises(starpair.StarpairError, match=cure):
        parse(text)


def sun_book(site, limbs=("left", "right")):
    start, rows = later(MORNING, 240 * (NORTH[1] - site.lon)), [site.mark("M", 200.25, 1, 17, 91.0, 3.0)]
    for k, face in enumerate((1, 1, -1, -1)):
        rows.append(site.point("Sun", later(start, 70.5 * k), face, 17, 4.0, limbs[k // 2], zenith=True))
    return [*rows, site.mark("M", 200.25, -1, 17, 91.0, -2.0)]


def each(column, change):
    return lambda rows: [row | {column: change(row)} if row.get(column, "") != "" else row for row in rows]


def faces(first, second):
    return each("face", lambda row: first if row["face"] == "I" else second)


def renamed(old, new, change):
    return lambda rows: [{k: v for k, v in row.items() if k != old} | {new: change(row)} for row in rows]


def as_angles(rows):
    marks = {row["face"]: row["hz"] for row in rows if "at" not in row}
    return renamed("hz", "angle", lambda row: (row["hz"] - marks[row["face"]]) % 360)(rows[1:-1])


def packed_times(rows):
    def cells(row):
        return {"date": row["at"].date(), "time": f"{row['at']:%H.%M%S%f}"} if "at" in row else {}

    return [{k: v for k, v in row.items() if k != "at"} | cells(row) for row in rows]


def in_mils(full):
    return lambda rows: each("hz", lambda r: r["hz"] * full / 360)(
        each("zenith", lambda r: r["zenith"] * full / 360)(rows)
    )


def from_horizon(turn):
    return renamed(
        "zenith",
        "altitude",
        lambda r: (90 - r["zenith"]) % 360 if r["face"] == "I" else (turn - r["zenith"] + 270) % 360,
    )


WAYS = {
    "anticlockwise": (each("hz", lambda row: -row["hz"] % 360), {"circle": "anticlockwise"}),
    "D/I": (faces("D", "I"), {}),
    "B/LB": (faces("B", "LB"), {}),
    "mil": (in_mils(6400), {"angles": "mil"}),
    "mil-6000": (in_mils(6000), {"angles": "mil-6000"}),
    "hh.mmss": (packed_times, {"times": "hh.mmss"}),
    "zenith point": (each("zenith", lambda row: (row["zenith"] + 105.25) % 360), {"zenith_point": "105 15"}),
    "zenith point solved": (each("zenith", lambda row: (row["zenith"] + 250) % 360), {"zenith_point": "solve"}),
    "360 less the altitude": (from_horizon(360), {}),
    "180 less the altitude": (from_horizon(180), {}),
    "from south": (list, {"azimuth_from": "south", "mark_azimuth": 20}),
    "a bearing": (list, {"azimuth_from": "south", "mark_azimuth": "S 20 W"}),
    "old units": (list, {"pressure": "29.9213 inHg", "temperature": "50 °F", "height": "0 ft"}),
    "units in headings": (renamed("", "pressure (mmHg)", lambda _: 760), {"pressure": ""}),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("method", ["azimuth", "azimuth-by-altitude"])
def test_one_night_in_each_convention(way, method):
    site, (change, keys) = Site(*NORTH, collimation=8), WAYS[way]
    header = site.header | {"method": method, "pressure": 1013.25, "temperature": 10, "coordinates": "astronomic"}
    result = starpair.reduce(book(change(sun_book(site)) * 2, **header | keys))
    (mark,) = result["marks"]
    assert abs(arcsec(mark["azimuth"]["deg"], 200.25)) < 0.1  # ERFA's refraction is this rough at 20° of altitude
    assert result.warnings == []
    if way.startswith("mil"):
        assert mark["azimuth"]["mil"] == pytest.approx(200.25 * (6400 if way == "mil" else 6000) / 360, abs=1e-3)
    assert ("from south" in str(result)) == ("azimuth_from" in keys)


@pytest.mark.parametrize("where", [NORTH, SOUTH])
def test_an_angle_from_the_mark_and_a_trailing_limb(where):
    site = Site(*where, collimation=8)
    rows = [row | {"tilt": 0} for row in sun_book(site)]
    plain = starpair.reduce(book(rows, **site.header, method="azimuth"))["marks"][0]["azimuth"]["deg"]
    words = {"left": "trailing", "right": "leading"} if where == NORTH else {"left": "leading", "right": "trailing"}
    rows = as_angles(each("limb", lambda row: words[row["limb"]])(rows))
    (mark,) = starpair.reduce(book(rows, **site.header, method="azimuth", mark="Spire"))["marks"]
    assert (mark["name"], abs(arcsec(mark["azimuth"]["deg"], plain)) < 0.01) == ("Spire", True)


def test_the_circles_side_needs_the_marks_direction():
    site = Site(*NORTH, collimation=8)
    rows = faces("O", "W")(sun_book(site))  # both targets lie to the south
    with pytest.raises(starpair.StarpairError, match="mark-azimuth: M ="):
        starpair.reduce(book(rows, **site.header, method="azimuth"))
    result = starpair.reduce(book(rows, **site.header, method="azimuth", mark_azimuth=200))
    assert abs(arcsec(result["marks"][0]["azimuth"]["deg"], 200.25)) < 0.01
    assert result["collimation"]["arcsec"] == pytest.approx(8, abs=0.01)


@pytest.mark.parametrize("keys", [{"eye_height": "29.53 ft", "index_correction": "+2'"}, {"refraction": "applied"}])
def test_the_sea_horizon_and_readings_free_of_refraction(keys):
    site, at, rows = Site(*SOUTH), moment("2024-03-05T02:00:00"), []
    for name in site.stars(at, 25, 60, 5):
        zenith = site.place(name, at, refracted="refraction" not in keys)[1]
        rows.append({"at": at, "target": name, "altitude": 90 - zenith + (5.28 - 2) / 60 * ("eye_height" in keys)})
    result = starpair.reduce(book(rows, **site.header, method="altitudes", **keys))
    assert max(abs(arcsec(result[key]["deg"], site.header[key])) for key in ("latitude", "longitude")) < 0.02
    assert max(abs(row["arcsec"]) for row in result["residuals"]) < 0.05


def test_a_second_day_in_the_other_face_with_the_circle_reset():
    path = EXAMPLES.parent / "tests/reduction/books/as-written/gauss-corresponding-sun.csv"
    lines = path.read_text(encoding="utf-8").splitlines()
    ends = {"date,": ",face", "1875-08-25": ",I", "1875-08-27": ",II"}
    text = "\n".join(line + next((end for start, end in ends.items() if line.startswith(start)), "") for line in lines)
    azimuths = [starpair.reduce(one)["marks"][0]["azimuth"]["deg"] for one in (path, text.encode())]
    assert abs(arcsec(*azimuths)) < 3


def test_an_ambiguous_name_is_settled_only_by_the_readings():
    site, at = Site(*NORTH), moment("2024-03-05T21:00:00")
    rows = [site.point(name, at, zenith=True) for name in ("Capella", "Regulus", "Dubhe", "Procyon")]
    rows[2]["target"] = "α Ursae"
    result = starpair.reduce(book(rows, **site.header, method="altitudes"))
    assert "'α Ursae' was taken as Dubhe" in " ".join(result.warnings).replace("alp UMa, ", "")
    with pytest.raises(starpair.StarpairError, match="do not single one out"):
        starpair.reduce(book([rows[2] | {"zenith": ""}, site.mark("M", 10)], **site.header, method="azimuth"))


@pytest.mark.parametrize("form", ["serial dates", "fence", "totals", "full width"])
def test_forms_that_spreadsheets_and_pasting_leave(form):
    night = nights.noisy("azimuth", 101)
    text, day = night.book().text, night.rows[1]["at"].date()
    changed = {
        "serial dates": text.replace(str(day), str((day - dt.date(1899, 12, 30)).days)),
        "fence": f"```csv\n{text}```\n",
        "totals": text + "Total,,12.5\n",
        "full width": text.translate({ord(digit): ord(digit) + 0xFEE0 for digit in "0123456789"}),
    }[form]
    assert (
        starpair.reduce(changed.encode())["marks"][0]["azimuth"] == starpair.reduce(night.book())["marks"][0]["azimuth"]
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_template_filled_in_is_a_sound_book(method, tmp_path):
    night, blank = (
        nights.noisy(next(kind for kind in nights.KINDS if kind.split()[0] == method), 101),
        starpair.template(method),
    )
    *head, columns, example = blank.text.splitlines()
    assert example.lstrip('"').startswith("## ")
    for one in (blank, blank.write(tmp_path / "book.xlsx")):
        with pytest.raises(starpair.StarpairError) as refusal:
            starpair.reduce(one, latitude=52, longitude=13)
        assert [fault.message[:20] for fault in refusal.value.faults] == ["It holds no readings"]
    filled = starpair.reduce("\n".join([*head, night.book().text]).encode()).to_json()
    assert len(filled["warnings"]) == len(starpair.reduce(night.book()).warnings)
    needed = {key for row in night.rows for key, value in row.items() if value != ""} - {
        "at",
        "tilt",
        "zenith",
        "face",
        "limb",
    }
    assert needed <= set(columns.split(","))


def header_of(*lines):
    written = read_written(InputFile("book", "\n".join([*lines, "date,time,target,hz"]).encode()))
    written.draft.check()
    return written.header


@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        ("# clock-correction (min): –2", "clock-correction", -120),
        ("# temperature (F): 14.", "temperature", -10),
        ("# latitude: 33d 56m 06 S", "latitude", -33.935),
        ("# latitude: 33d 56m 06s", "latitude", 33.935),
        ("# horizontal-threads: 3' 06\", 0, -3' 06\"", "horizontal-threads", [186, 0, -186]),
    ],
)
def test_units_in_the_header(line, key, value):
    assert header_of(line)[key] == pytest.approx(value)


def test_dates_and_times_in_the_header():
    header = header_of("# date: 45356", "# clock-check: 8.30 A.M. = 8.30.02 A.M.")
    assert (header["date"], header["clock-check"][0][2]) == (dt.date(2024, 3, 5), 2)


@pytest.mark.parametrize("line", ["# height: 5,280 ft", "# threads (arcmin): 3,0,-3", "# latitude: 33D 56M 06 S"])
def test_a_header_with_two_meanings_is_refused(line):
    with pytest.raises(starpair.StarpairError, match="line 1"):
        header_of(line)


def test_a_marks_altitude_of_359_needs_its_face():
    site = Site(*NORTH)
    rows = [{k: v for k, v in row.items() if k != "face"} for row in from_horizon(360)(sun_book(site)[:2])]
    with pytest.raises(starpair.StarpairError, match="below the horizon in face I"):
        starpair.reduce(book(rows, **site.header, method="azimuth"))


def test_an_angle_is_clockwise_whatever_the_circle():
    site = Site(*NORTH)
    rows = as_angles([row | {"tilt": 0} for row in sun_book(site)])
    result = starpair.reduce(book(rows, **site.header, method="azimuth", circle="anticlockwise"))
    assert abs(arcsec(result["marks"][0]["azimuth"]["deg"], 200.25)) < 2
    assert "'circle' had no effect" in " ".join(result.warnings)


def test_a_noon_altitude_by_the_date_line_is_of_the_stations_own_day():
    site = Site(-18.14, 178.44)
    at = site.transit("Sun", moment("2023-11-02T23:50"), 0)["at"]
    row = {"date": "2023-11-03", "target": "Sun", "limb": "centre", "side": "north"}
    rows = [row | {"zenith": site.place("Sun", at, refracted=True)[1]}]
    result = starpair.reduce(book(rows, latitude=-18, longitude=site.lon, method="meridian-altitudes", clock=None))
    assert abs(arcsec(result["latitude"]["deg"], site.lat)) < 0.05


@pytest.mark.parametrize("method", METHODS)
def test_a_templates_table_is_on_the_workbooks_first_screen(method, tmp_path):
    book, guide = openpyxl.load_workbook(starpair.template(method).write(tmp_path / "book.xlsx")).worksheets
    first_cells = [row[0].value for row in book.iter_rows(max_row=18)]
    assert {"# latitude:", "date"} <= set(first_cells)
    explained = {row[0].value for row in guide.iter_rows()}
    assert {"# sigma-pointing:", "target"} <= explained


def test_a_template_workbook_filled_in_reduces(tmp_path):
    site = Site(*NORTH)
    path = starpair.template("azimuth").write(tmp_path / "book.xlsx")
    workbook = openpyxl.load_workbook(path)
    sheet = workbook.worksheets[0]
    places = {row[0].value: row[0].row for row in sheet.iter_rows()}
    sheet.cell(places["# latitude:"], 1).value += f" {site.lat}"
    sheet.cell(places["# longitude:"], 2).value = str(site.lon)
    rows = [site.point("Sun", MORNING), site.mark("A", 50)]
    for k, row in enumerate(rows):
        cells = {"date": "2024-03-05", "time": "08:30:00", "target": row["target"], "hz": f"{row['hz']:.7f}°"}
        for heading in sheet[places["date"]]:
            sheet.cell(places["date"] + 2 + k, heading.column).value = cells.get(heading.value)
    workbook.save(path)
    assert abs(arcsec(starpair.reduce(path)["marks"][0]["azimuth"]["deg"], 50)) < 0.02


@pytest.mark.parametrize("on_mark", [True, False])
def test_blank_faces_in_a_book_of_both_are_named(on_mark):
    site = Site(*NORTH)
    rows = [site.point("Polaris", later(MORNING, 40000 + 60 * k), face) for k, face in enumerate((1, 1, -1, -1))]
    rows += [site.mark("A", 77, face) for face in ((1, -1) if on_mark else (1,))]
    with pytest.raises(starpair.StarpairError, match=r"180° apart.*faces") as refusal:
        starpair.reduce(book([row | {"face": "", "zenith": ""} for row in rows], **site.header, method="azimuth"))
    assert "90°" not in str(refusal.value)


@pytest.mark.parametrize(("lat", "day"), [(89.0, "2024-05-20"), (-89.2, "2023-11-20")])
@pytest.mark.parametrize("at_noon", [True, False])
def test_the_suns_side_tells_its_passage_near_the_pole(lat, day, at_noon):
    site = Site(lat, 0.0)
    toward = 180 if (lat > 0) == at_noon else 0
    near = later(moment(day), 43200 if at_noon else 86400)
    at = site.transit("Sun", near, toward, within=1500)["at"]
    row = {"date": day, "target": "Sun", "limb": "centre", "zenith": site.place("Sun", at, refracted=True)[1]}
    keys = {"latitude": round(lat), "longitude": 0, "method": "meridian-altitudes", "temperature": 10}
    result = starpair.reduce(book([row | {"side": "south" if toward else "north"}], **keys))
    assert abs(arcsec(result["latitude"]["deg"], lat)) < 0.5
    assert any("midnight that ends" in text for text in result.warnings) != at_noon
    with pytest.raises(starpair.StarpairError, match=r"Sun could have been above the pole or below it.*side"):
        starpair.reduce(book([row], **keys))
