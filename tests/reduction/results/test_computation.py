"""The computation sheet, checked as a second person would: from its own columns, with a calculator."""

import io

import numpy as np
import pandas as pd
import pytest

import starpair
from tests import groups
from tests.reduction.results.test_handing_over import night, pages
from tests.witness import EXAMPLES

BOOKS = sorted([*EXAMPLES.glob("*.csv"), *(EXAMPLES.parent / "tests/reduction/books/as-written").glob("*.csv")])


def sheet_of(result):
    return pd.read_csv(io.StringIO(result.computation_csv()))


def apart_arcsec(one_deg, other_deg):
    return float(np.nan_to_num(np.abs((one_deg - other_deg + 180) % 360 - 180)).max() * 3600)


def with_corrections(sheet, name):
    own = [column for column in sheet if column.startswith(f"{name}_") and column.endswith("_arcsec")]
    added = [column for column in own if "sigma" not in column and "residual" not in column]
    return sheet[f"{name}_deg"] + sheet[added].sum(axis=1) / 3600


def assert_it_closes(result):
    sheet = sheet_of(result)
    assert list(sheet["line"]) == [row["line"] for row in result["residuals"]]
    if "ra_deg" in sheet:
        assert apart_arcsec(sheet.greenwich_sidereal_deg + sheet.longitude_deg, sheet.sidereal_deg) < 0.001
        assert apart_arcsec(sheet.sidereal_deg - sheet.ra_deg, sheet.hour_angle_deg) < 0.001
        t, dec, lat = (np.radians(sheet[f"{name}_deg"]) for name in ("hour_angle", "dec", "latitude"))
        azimuth = np.degrees(np.arctan2(-np.sin(t), np.tan(dec) * np.cos(lat) - np.cos(t) * np.sin(lat)))
        zenith = np.degrees(np.arccos(np.sin(lat) * np.sin(dec) + np.cos(lat) * np.cos(dec) * np.cos(t)))
        assert apart_arcsec(azimuth, sheet.azimuth_deg) < 0.003
        assert apart_arcsec(zenith, sheet.zenith_deg) < 0.003
        assert apart_arcsec(with_corrections(sheet, "azimuth"), sheet.sighted_azimuth_deg) < 0.001
        assert apart_arcsec(with_corrections(sheet, "zenith"), sheet.sighted_zenith_deg) < 0.001
        # The parallax is what the other steps leave, so a star's shows that they are right.
        stars = sheet[~sheet.target.str.contains("Sun|Moon|Venus|Mars|Jupiter|Saturn", case=False)]
        assert not (stars[["azimuth_parallax_arcsec", "zenith_parallax_arcsec"]].abs() > 0.001).any(axis=None)
    for name, end in (("hz", "direction"), ("vertical", "observed_zenith"), ("distance", "arc")):
        if f"{name}_deg" in sheet:
            assert apart_arcsec(with_corrections(sheet, name), sheet[f"{end}_deg"]) < 0.001
    for (_, row), residual in zip(sheet.iterrows(), result["residuals"], strict=True):
        column = residual["reading"].replace("zenith", "vertical") + "_residual_arcsec"
        assert residual["rejected"] or row[column] == pytest.approx(residual["arcsec"], abs=0.003)
    return sheet


@pytest.mark.parametrize("path", BOOKS, ids=lambda path: path.stem)
def test_every_real_book_closes(path):
    assert_it_closes(starpair.reduce(path, keep_all=True))


def test_sets_and_faces_follow_from_the_pointings():
    result = starpair.reduce(groups.azimuth_books(np.random.default_rng(5), 1, 3))
    sheet = assert_it_closes(result)
    (mark,) = result["marks"]
    for entry, (_, rows) in zip(mark["sets"], sheet.groupby("set"), strict=True):
        for key, own in (
            ("azimuth_deg", rows),
            *((f"face_{len(face)}_deg", own) for face, own in rows.groupby("face")),
        ):
            stars, marks = own[own.target == "Polaris"], own[own.target != "Polaris"]
            zero = np.average(stars.sighted_azimuth_deg - stars.direction_deg, weights=stars.hz_sigma_arcsec**-2)
            assert apart_arcsec(marks.direction_deg.mean() + zero, entry[key]) < 0.001
            column = "set_azimuth_deg" if key == "azimuth_deg" else "face_azimuth_deg"
            assert apart_arcsec(marks[column], entry[key]) < 0.001
        assert apart_arcsec(rows.mark_azimuth_deg.mean(), entry["azimuth_deg"]) < 0.001
    assert apart_arcsec(sheet.set_azimuth_deg.mean(), mark["azimuth"]["deg"]) < 0.03


def test_what_opposite_stars_find_is_a_column_of_its_own():
    place = {"lat": 52.3811, "lon": 13.0667, "coordinates": "geodetic", "geoid": "none"}
    blank = starpair.plan("azimuth", date="2024-03-05", **place).fieldbook()
    result = starpair.reduce(starpair.simulate(blank, seed=1, true_lon=13.0717), clock_correction="0.00")
    assert assert_it_closes(result).hz_shared_arcsec.abs().max() > 5


def test_a_sextants_altitude_stands_as_it_was_read():
    text = "# method: altitudes\n# latitude: 50\n# longitude: 0\n# clock: utc\n# solve: latitude\n# eye-height: 4.0\n"
    text += "# index-correction: -120\ndate,time,target,limb,altitude\n2024-06-21,12:00:00,Sun,lower,63 16 00\n"
    (row,) = assert_it_closes(starpair.reduce(text.encode())).itertuples()
    assert row.vertical_deg == pytest.approx(90 - 63 - 16 / 60)
    assert (row.vertical_index_arcsec, row.vertical_dip_arcsec) == pytest.approx((120, 1.76 * 2 * 60), abs=0.5)


def test_books_with_one_name_keep_their_own_readings():
    result = starpair.reduce(night(sets=1), night(sets=1, start="2024-03-06T23:00"))
    assert list(result.computation.book) == 4 * ["book 1"] + 4 * ["book 2"]
    assert "As written: time 20:00:00.300000 20:03:20.300000 23:00:00.300000" in " ".join(pages(result))
