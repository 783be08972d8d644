"""The seven rules, on books that were computed with ERFA or really observed, and as properties of random ones."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import starpair
from tests import mishaps, nights, surveyor
from tests.witness import arcsec, dms, later

BOOKS = Path(__file__).parent / "faults"
REAL = Path(__file__).parents[1] / "books" / "as-written"


def reduce(name, **keys):
    (path,) = (path for folder in (BOOKS, REAL) for path in folder.glob(f"{name}.csv"))
    return starpair.reduce(path, **keys)


def refusal(name):
    with pytest.raises(starpair.StarpairError) as caught:
        reduce(name)
    return str(caught.value)


def azimuth(result):
    return result["marks"][0]["azimuth"]


def miss(result, truth):
    """In arcseconds, and in intervals."""
    error = abs(arcsec(azimuth(result)["deg"], dms(truth)))
    return error, error / azimuth(result)["interval_95_arcsec"]


def left_out(result):
    return sorted({row["line"] for row in result["residuals"] if row["rejected"]})


def kinds(result):
    return [entry["kind"] for entry in result["notes"]]


@pytest.mark.parametrize(
    ("name", "truth"), [("trunnion-one-face-left-out", "175 22 42.6"), ("trunnion-false-time-slip", "57 19 13.1")]
)
def test_what_two_faces_cancel_is_no_blunder(name, truth):
    result = reduce(name)
    assert (left_out(result), result.warnings) == ([], [])
    assert miss(result, truth)[0] < 1
    of_one_night = next(entry["sigma_arcsec"] for entry in azimuth(result)["budget"] if entry["source"] == "night")
    assert azimuth(result)["interval_95_arcsec"] < np.hypot(4, 1.96 * of_one_night)


def test_a_deflection_is_tried_before_a_wrong_latitude():
    result = reduce("deflection-called-wrong-latitude")
    assert result.warnings == []
    assert miss(result, "151 52 57.0")[1] < 1


def test_one_sight_cannot_disagree_with_itself():
    assert kinds(reduce("noon-sight-false-date")) == ["no-redundancy"]


@pytest.mark.parametrize("seed", range(8))
def test_an_error_that_reverses_with_the_face_does_not_move_a_balanced_book(seed):
    habits = surveyor.any_habits(np.random.default_rng(seed), faces=(1, -1), mark="twice", target="Polaris")
    plain, tilted = (
        surveyor.reduced(surveyor.bearing_night(replace(habits, trunnion=size), np.random.default_rng([seed, 1])))
        for size in (0.0, 22.0)
    )
    assert left_out(tilted) == left_out(plain) == []
    assert abs(arcsec(azimuth(tilted)["deg"], azimuth(plain)["deg"])) < 0.3


@pytest.mark.parametrize("mishap", [mishaps.mistyped_reading, mishaps.wrong_mark_in_a_set, mishaps.circle_knocked])
@pytest.mark.parametrize("sets", [2, 3])
def test_the_order_and_the_names_of_the_sets_change_nothing(mishap, sets):
    random = np.random.default_rng(sets)
    night = mishap(mishaps.any_night(random, sets=sets, faces=(1, -1)), random)
    turned = sorted(night.rows, key=lambda row: -row["set"])
    other = replace(night, rows=[row | {"set": "cba"[row["set"] - 1]} for row in turned])
    first, second = (surveyor.reduced(own) for own in (night, other))
    assert kinds(first) == kinds(second)
    assert len(left_out(first)) == len(left_out(second))
    assert abs(arcsec(azimuth(first)["deg"], azimuth(second)["deg"])) < 0.01
    assert azimuth(first)["interval_95_arcsec"] == pytest.approx(azimuth(second)["interval_95_arcsec"], rel=1e-3)


def test_a_rough_set_keeps_its_rows_and_its_interval():
    result = reduce("noisy-one-set-row-left-out")
    assert (left_out(result), kinds(result)) == ([], ["rough"])
    assert miss(result, "28 41 59.6")[1] < 1


@pytest.mark.parametrize(
    ("name", "truth"), [("two-sets-wrong-mark", "196 15 56.9"), ("two-sets-wrong-mark-polaris", "276 23 20.8")]
)
def test_of_two_sets_neither_is_chosen(name, truth):
    result = reduce(name)
    assert left_out(result) == []
    assert result.warnings[0].startswith("The readings disagree about the azimuth of M by")
    assert all(words in result.warnings[0] for words in ("in set '1'", "in set '2'", "nothing tells which is right"))
    assert miss(result, truth)[1] < 1


@pytest.mark.parametrize(
    ("name", "written", "true", "truth"),
    [
        ("kochab-for-polaris", "Polaris", "Kochab", "71 59 34.8"),
        ("tau-oct-for-sigma", "sig Oct", "tau Oct", "53 02 38.4"),
        ("chi-oct-then-everything-fits", "sig Oct", "chi Oct", "185 48 38.5"),
    ],
)
def test_the_wrong_star_is_named_and_the_cure_gives_a_clean_book(name, written, true, truth):
    text = refusal(name)
    assert "then everything fits" in text
    assert text.endswith(f"Write {true} as the target.")
    mended = starpair.reduce(starpair.FieldBook((BOOKS / f"{name}.csv").read_text("utf-8").replace(written, true)))
    assert mended.warnings == []
    assert miss(mended, truth)[1] < 1.5


@pytest.mark.parametrize("name", ["kochab-one-set", "kochab-false-refusal"])
def test_a_star_that_one_check_fits_is_suggested_but_not_promised(name):
    text = refusal(name)
    assert "may be that the target was Kochab" in text
    assert "everything fits" not in text


def test_a_slip_that_is_on_no_list_gets_no_false_cause():
    assert "Probably" not in refusal("snieznik-2025-1002-sun-slips")


def test_the_cure_comes_alone():
    text = refusal("snieznik-2011-1004-sun-to-mark")
    assert "turned anticlockwise" in text
    assert "\n" not in text


@pytest.mark.parametrize("mishap", mishaps.HELD_OUT)
def test_a_held_out_slip_is_noticed_and_given_no_cause(mishap):
    is_refused, kinds, is_within_the_interval = {
        mishaps.circle_knocked: (False, {"left-out"}, True),
        mishaps.one_set_mistimed: (False, {"left-out"}, True),
        mishaps.faces_reduced_on_the_sky: (True, {"misfit", "disagreement"}, True),
        mishaps.hundredths_for_seconds: (False, {"rough"}, False),
        mishaps.minutes_after_the_point: (False, {"misfit"}, True),
    }[mishap]
    random = np.random.default_rng(3)
    found = mishaps.outcome(mishap(mishaps.any_night(random, sets=3, faces=(1, -1), target="Sun"), random))
    assert not found.promised
    assert (bool(found.refused), found.kinds, found.miss < 1) == (is_refused, kinds, is_within_the_interval)


@pytest.mark.parametrize(
    ("name", "apart"), [("easting-digit-beside-latlon", "90 km"), ("easting-northing-swapped-beside-latlon", "30 km")]
)
def test_two_positions_are_compared(name, apart):
    assert f"given twice, {apart} apart" in refusal(name)


@pytest.mark.parametrize(
    ("name", "kind"), [("dut1-sign", "dut1"), ("eta-sign", "deflection"), ("clock-check-a-week-old", "old-check")]
)
def test_the_header_is_compared_with_what_else_is_known(name, kind):
    assert kinds(reduce(name)) == [kind]


def test_swapped_grid_coordinates_are_listed_as_unchecked():
    result = reduce("osgb-swapped")
    (entry,) = (entry for entry in result["unchecked"] if entry["assumption"] == "grid")
    assert entry["moves_arcsec"] == pytest.approx(miss(result, "50 06 07.2")[0], abs=3)


def test_a_book_far_rougher_than_its_budget_is_weighted_by_its_scatter():
    """The place is that of a separate reduction with equal weights."""
    result = reduce("minnesota-2022-star-altitudes")
    assert abs(arcsec(result["latitude"]["deg"], dms("46 54 47"))) < 120
    assert abs(arcsec(result["longitude"]["deg"], dms("-92 32 48"))) < 120
    assert len(result.warnings) == 1


def test_messages_speak_in_the_books_own_lines_columns_and_units():
    result = reduce("snieznik-2025-1004-sun-angles")
    assert left_out(result) == [18, 19]
    assert "the time is 20 seconds off" in result.warnings[0]
    assert "The angle is off by 0.0245 gon" in result.warnings[1]
    assert "after leaving out 2 rows" in str(result)
    assert miss(result, "183 57 27.1")[0] < 5


def test_the_size_of_a_wrong_date_is_given_both_ways():
    (entry,) = (entry for entry in reduce("snieznik-2011-1003-sun-date")["unchecked"] if entry["assumption"] == "date")
    assert "too early" in entry["text"]
    assert "too late" in entry["text"]


def test_a_zone_that_fits_by_chance_does_not_beat_one_mistyped_time():
    result = reduce("transit-ten-minutes")
    assert [(entry["kind"], "line 15" in entry["text"]) for entry in result["notes"][:2]] == [
        ("no-clock", False),
        ("disagreement", True),
    ]
    assert miss(result, "0 59 13.8")[1] < 1


@pytest.mark.parametrize(
    ("name", "lines"),
    [("two-times-in-one-set", [23, 24]), ("pevtsov-wrong-star", [25, 26]), ("one-face-miswritten", [17, 18])],
)
def test_rule_two_does_not_shield_rows_that_the_rest_convicts(name, lines):
    result = reduce(name)
    assert (left_out(result), set(kinds(result))) == (lines, {"left-out"})


def test_sets_of_one_name_are_told_apart_by_their_books():
    random = np.random.default_rng(5)
    night = mishaps.wrong_mark_in_a_set(mishaps.any_night(random, sets=2, faces=(1, -1), mark="twice"), random)
    halves = [replace(night, rows=[row | {"set": 1} for row in night.rows if row["set"] == k]) for k in (1, 2)]
    books = [starpair.FieldBook(str(half.book()), name) for half, name in zip(halves, ("a.csv", "b.csv"), strict=True)]
    assert "in set '1' of a.csv, or in set '1' of b.csv" in starpair.reduce(books).warnings[0]


def test_a_wrong_star_on_several_threads_is_named():
    assert "really eta Eri" in reduce("pevtsov-wrong-star").warnings[0]


@pytest.mark.parametrize(
    ("name", "written", "mended", "truth", "within", "lines"),
    [
        ("snieznik-2025-1002-sun-slips", "(II,right,)20", r"\g<1>0", "296 10 07.4", 4, [15, 19]),
        ("snieznik-2011-1004-sun-to-mark", ",Sun,", ",Sun,-", "201 08 55.0", 1, []),
    ],
)
def test_a_real_book_gives_its_answer_once_mended(name, written, mended, truth, within, lines):
    text = re.sub(written, mended, (BOOKS / f"{name}.csv").read_text("utf-8"))
    result = starpair.reduce(starpair.FieldBook(text))
    assert left_out(result) == lines
    assert miss(result, truth)[0] < within


def _with_times(night, seconds_of):
    rows = [row | {"at": later(row["at"], seconds_of(k))} if "at" in row else row for k, row in enumerate(night.rows)]
    return replace(night, rows=rows)


def test_the_interval_holds_the_altitudes_time_as_well_as_the_clocks():
    habits = surveyor.Habits("Sun", zenith=True, clock="unchecked")
    night = _with_times(surveyor.bearing_night(habits, np.random.default_rng(1)), lambda _: 20)
    result = surveyor.reduced(night)
    assert abs(arcsec(azimuth(result)["deg"], night.truth["azimuth"])) > 100
    assert surveyor.misses(night, result)["azimuth"] < 1


def test_one_mistimed_row_is_named_where_the_altitudes_give_the_time():
    night = _with_times(nights.noisy("azimuth-by-altitude", 1), lambda k: 600 * (k == 2))
    result = starpair.reduce(night.book())
    (warning,) = result.warnings
    assert re.match(r"line \d+: The time and the altitude disagree by 10 minutes in this row", warning)
    assert abs(result["time_disagreement_s"]) < 1


def test_a_clock_that_is_fitted_to_one_number_is_not_promised():
    """Two sets disagree, as one was mistimed. Some clock error makes them agree, and that proves nothing."""
    habits = surveyor.Habits("stars", sets=2, faces=(1,), clock="unchecked")
    night = _with_times(surveyor.bearing_night(habits, np.random.default_rng(2)), lambda k: 30 * (k > 2))
    found = mishaps.outcome(night)
    assert not found.promised
    assert found.kinds == {"disagreement"}
    assert not found.refused
    assert found.miss < 1


def test_two_rows_of_eight_are_not_left_out_for_a_rest_that_is_still_far_too_rough():
    errors_arcsec = [0, 70, -60, 3600, 0, 1200, 50, 25]
    night = surveyor.bearing_night(surveyor.Habits("Sun", sets=1, mark="twice"), np.random.default_rng(1))
    spoilt = [row | {"hz": row["hz"] + error / 3600} for row, error in zip(night.rows, errors_arcsec, strict=True)]
    found = mishaps.outcome(replace(night, rows=spoilt))
    assert found.kinds == {"disagreement", "large-error"}
    assert not found.refused
    assert found.miss < 1


def test_a_cure_that_leaves_a_second_slip_is_not_promised():
    night = surveyor.position_night("vertical-pairs", 101, np.random.default_rng(1))
    header = {key: value for key, value in night.header.items() if key != "clock_check"}
    one, both = (mishaps.outcome(_with_times(replace(night, header=header), lambda _, s=s: s)) for s in (3600, -82800))
    assert "time zone" in one.promised
    assert both.refused
    assert not both.promised


def test_rows_left_out_of_a_book_that_still_does_not_fit_buy_no_interval():
    random = np.random.default_rng([2028, 40, 10])
    found = mishaps.outcome(mishaps.minutes_after_the_point(mishaps.any_night(random), random))
    assert found.lost_rows
    assert found.arcsec > 250
    assert found.miss < 1.5


@pytest.mark.parametrize("faces", [(1,), (1, -1)])
def test_packed_readings_under_a_header_of_degrees_are_named(faces):
    random = np.random.default_rng(18)
    night = surveyor.bearing_night(surveyor.any_habits(random, sets=3, faces=faces), random)
    found = mishaps.outcome(mishaps.packed_angles(night, random))
    assert found.promised == "the readings are packed as ddd.mmss"


def test_a_slip_that_leaves_a_rough_night_nearly_as_rough_is_no_tie():
    """Tilts that are small beside the noise fit a little better with either sign, by chance."""
    random = np.random.default_rng([2031, 31])
    kind = surveyor.POSITION_KINDS[random.integers(len(surveyor.POSITION_KINDS))]
    result = surveyor.reduced(mishaps.any_position_night(kind, 2032, random))
    assert [entry["kind"] for entry in result["notes"]] == ["rough"]
    assert "tilt" in [entry["assumption"] for entry in result["unchecked"]]
