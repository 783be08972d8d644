"""What a person reads: the answer, the read-back, the notes and the certificate."""

import io
import re

import pytest
from pypdf import PdfReader

import starpair
from notation import fonts
from notation.text_shaping import EM, outline, width
from tests import surveyor
from tests.reduction.budget.test_budget import EVENING, GNSS, reduce, rows_of, without
from tests.witness import EXAMPLES, NORTH, Site, arcsec, book, later, moment

SITE = Site(*NORTH)


def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


def test_one_interval_stands_everywhere_and_the_bearing_comes_first(run, tmp_path):
    path = book(rows_of(SITE, "Polaris", EVENING), method="azimuth", crs=25833, **GNSS).write(tmp_path / "b.csv")
    result = starpair.reduce(path)
    first = str(result).splitlines()[3]
    shown = re.fullmatch(r"Grid bearing of Spire +(79°\d\d'\d\d\.\d\" ± (\d\.\d)\") \(95%\) +EPSG:25833.*", first)
    assert float(shown[2]) == round(result["marks"][0]["grid_bearing"]["interval_95_arcsec"], 1)
    for elsewhere in (result.tables()[0]["rows"][0][1], pages(result.report_pdf())[0], starpair.reduce_stations(path)):
        assert shown[1] in str(elsewhere)
    places = [str(result).index(words) for words in ("Read this back", "Budget", "largest source", "Statistics")]
    assert places == sorted(places)
    assert "Residuals" not in run("reduce", path)[1]
    assert re.search(r"Residuals.*Spire", whole := run("reduce", path, "--residuals")[1], re.S)
    assert "mark:" not in whole


def test_the_read_back():
    rows = [
        row | {"at": later(row["at"], 3600 - 4.2)} if "at" in row else row for row in rows_of(SITE, "Polaris", EVENING)
    ]
    said = " ".join(reduce(rows, **GNSS, clock="Europe/Berlin", clock_check="20:51:00 = +4.2")["readback"])
    for words in (
        "Tuesday 5 March 2024, 21:00 to 21:02, on a clock 1 h ahead of UTC",
        f"the Sun was {SITE.place('Sun', EVENING)[1] - 90:.0f}° below the horizon",
        "The clock was 4.2 s slow, checked 9 minutes before",
        "52°23' north, 13°04' east",
        "Spire lies at 78°, to the east",
    ):
        assert words in said


def test_the_read_back_gives_the_size_of_a_wrong_clock():
    moved = arcsec(*(SITE.place("Sun", moment(f"2024-03-05T08:31:{s}"))[0] for s in (19, "01")))
    assert f"GPS time, 18 s ahead of UTC, would move the azimuth by {moved / 60:.1f}'" in str(
        reduce(rows_of(SITE), **GNSS)
    )


def test_a_mark_taken_as_level_is_mentioned_where_that_matters():
    rows = rows_of(Site(*surveyor.moved(NORTH, 20, 0)), "Polaris", EVENING)
    assert "taken as level" in str(reduce(without("zenith", rows), **GNSS, xi=20, eta=0))
    assert "taken as level" not in str(reduce(rows, **GNSS, xi=20, eta=0))
    assert "taken as level" not in str(reduce(without("zenith", rows), **GNSS, xi=1, eta=0))


@pytest.mark.parametrize(
    ("code", "place", "south"), [(2053, (-26, 28.5), True), (5513, (50, 15), True), (25833, NORTH, False)]
)
def test_a_south_oriented_grid_has_its_own_bearing(code, place, south):
    import pyproj

    header = {"latitude": f"{place[0]:.7f}", "longitude": f"{place[1]:.7f}", "coordinates": "geodetic", "geoid": "none"}
    (mark,) = reduce(rows_of(Site(*place)), **header, crs=code)["marks"]
    assert ("grid_bearing_from_south" in mark) == south
    if south:  # the join from the grid's own coordinates
        to_grid = pyproj.Transformer.from_crs(4326, code)
        far = pyproj.Geod(ellps="WGS84").fwd(*place[::-1], 77.7, 100)[1::-1]
        step = {
            axis.direction: end - start
            for axis, start, end in zip(
                pyproj.CRS(code).axis_info, to_grid.transform(*place), to_grid.transform(*far), strict=True
            )
        }
        join = surveyor.np.degrees(surveyor.np.arctan2(step["west"], step["south"]))
        assert abs(arcsec(mark["grid_bearing_from_south"]["deg"], join)) < 1


def test_an_observed_deflection_stands_beside_the_models_and_shows_a_wrong_clock():
    night = surveyor.nights.exact("almucantar-pairs", 101)
    model = starpair.deflection(lat=night.site.lat, lon=night.site.lon)
    lat, lon = surveyor.moved((night.site.lat, night.site.lon), -model["xi"]["arcsec"], -model["eta"]["arcsec"])
    keys = {"latitude": lat, "longitude": lon, "coordinates": "geodetic"}
    sound = starpair.reduce(night.book(), **keys, clock_correction=0)
    assert (sound.warnings, "EGM2008 gives" in str(sound)) == ([], True)
    (wrong,) = starpair.reduce(night.book(), **keys, clock_correction=-5)["notes"]
    assert wrong["kind"] == "deflection"
    assert "as if the clock were 5.0 s slow" in wrong["text"]


def test_each_front_door_words_a_cure_its_own_way():
    rows = [row | {"limb": "left"} if "at" in row else row for row in rows_of(SITE)]
    result = reduce(rows, **SITE.header, xi=3, eta=4, crs=25833, seeing="good", stopwatch_start="08:00:00")
    note = next(entry for entry in result["notes"] if entry["kind"] == "coordinates")
    assert f"{note['text']} {note['cure'][:-1]} (--coordinates)." in result.warnings
    assert len(result["notes"]) == len(result.warnings) == 3
    certificate = pages(result.report_pdf())[0]
    assert all(words in certificate for words in (note["text"], "as given", "limb was the right one"))
    assert not re.search(r"--|#|pip|stopwatch|mark:", certificate)


def test_a_fault_has_its_kind_and_its_cure():
    with pytest.raises(starpair.StarpairError) as refusal:
        reduce([row | {"hz": "1 2 x"} for row in rows_of(SITE)[:1]], latitude=52)
    found = [(fault.kind, fault.statement, fault.cure.split()[0]) for fault in refusal.value.faults]
    assert found == [
        ("missing", "It needs 'longitude' too.", "Add"),
        ("unreadable", "'1 2 x' is not an angle.", "Write"),
    ]


def test_the_certificate_says_where_the_deflection_came_from():
    assert "from the geoid EGM2008" in pages(reduce(rows_of(SITE), **GNSS).report_pdf())[0]


@pytest.mark.parametrize("paper", ["a4", "letter"])
def test_two_sets_on_polaris_fit_on_two_pages(paper):
    limits = {"mark": "Spire", "sets": 2, "coordinates": "geodetic", "crs": 25833, "paper": paper}
    programme = SITE.plan("azimuth", **limits)
    sheet = pages(programme.sheet_pdf())
    assert len(sheet) == 2
    assert "mark:" not in "".join(sheet) + str(programme)


@pytest.mark.parametrize("name", ["北京", "山田太郎", "김철수", "กรุงเทพ", "कृष्ण"])
def test_a_name_in_any_script_is_printed_and_stays_text(name):
    if fonts.unprintable([name]):
        pytest.skip(f"No font here has {name}")
    result = reduce(rows_of(SITE), **GNSS, station=name)
    assert name in pages(result.report_pdf())[0].replace(" ", "")
    assert len({outline(letter, False) for letter in name}) == len(set(name))  # so none is a box


def left_to_right(line):
    """How far to the right each closed curve of its outline begins, by the curve's shape."""
    found = {}
    for curve in outline(line, False).split("h")[:-1]:
        numbers = [int(word) for word in curve.split() if word.lstrip("-").isdigit()]
        found[tuple(numbers[1::2])] = numbers[0]
    return found


def test_arabic_and_hebrew_run_from_the_right_and_arabic_joins():
    starts = left_to_right("של 1 b")
    assert sorted("של1b", key=lambda letter: starts[next(iter(left_to_right(letter)))]) == list("1לשb")
    assert width("ببب", False) < 3 * width("ب", False) - EM


@pytest.mark.parametrize("name", ["القاهرة", "ירושלים"])
def test_a_name_that_runs_from_the_right_can_be_searched(name):
    assert name in pages(reduce(rows_of(SITE), **GNSS, station=name).report_pdf())[0]


@pytest.mark.parametrize("name", ["מגדל 12-3", "برج 12.5"])
def test_a_number_in_such_a_name_is_copied_as_it_was_written(name):
    assert name.split()[1] in pages(reduce(rows_of(SITE), **GNSS, station=name).report_pdf())[0]


def test_a_word_is_set_in_one_font_so_that_it_joins():
    if fonts.unprintable(["ے"]):
        pytest.skip("No font here has Urdu")
    first, second = fonts.paths_for("Pillar لیے")
    assert second == fonts.own_font(False) != first


def test_a_letter_that_no_font_has_draws_a_warning(monkeypatch):
    monkeypatch.setattr(fonts, "_in_order_of_choice", lambda _: [])
    fonts._path_with.cache_clear()
    try:
        result = reduce(rows_of(SITE), **GNSS, station="東")
        assert [(entry["kind"], "U+6771" in entry["text"]) for entry in result["notes"]] == [("font", True)]
        assert "U+6771" in SITE.plan("azimuth", mark="東").warnings[0]
    finally:
        fonts._path_with.cache_clear()


def test_the_whole_standard_error_is_the_root_sum_of_the_budgets_squares():
    books = EXAMPLES / "malta-2016-sun.csv", EXAMPLES / "potsdam-1924-11-24-almucantar.csv"
    azimuth = starpair.reduce(books[0])["marks"][0]["azimuth"]
    (night,) = starpair.reduce(books[1])["clock_corrections"]
    for figure, unit in ((azimuth, "arcsec"), (night, "s")):
        squares = sum(entry[f"sigma_{unit}"] ** 2 for entry in figure["budget"])
        assert figure[f"total_sigma_{unit}"] == pytest.approx(squares**0.5)
    table = starpair.reduce_stations(*books).table
    assert table["azimuth_total_sigma_arcsec"][0] == azimuth["total_sigma_arcsec"]
    assert table["clock_correction_total_sigma_s"][2] == night["total_sigma_s"]
    difference = starpair.longitude_difference(books[1], books[1])["difference"]
    assert difference["total_sigma_arcsec"] == pytest.approx(15 * 2**0.5 * night["total_sigma_s"])
