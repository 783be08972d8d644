"""An ambiguous star and a meridian passage are settled within the true sets, however the labels run."""

import pytest

import starpair
from tests.witness import NORTH, Site, arcsec, book, later, moment

SITE = Site(*NORTH)
PLACE = {"latitude": SITE.lat, "longitude": SITE.lon}
EVENING = moment("2024-03-05T21:00:00")


def test_a_partner_counts_though_it_was_taken_hours_before():
    rows = [
        SITE.mark("Spire", 100.0, 1),
        SITE.point("Procyon", later(EVENING, -7200), 1),
        SITE.point("Dubhe", later(EVENING, 16200), 1) | {"target": "alp Ursae"},
    ]
    unread = [{key: value for key, value in row.items() if key != "zenith"} for row in rows]
    result = starpair.reduce(book(unread, method="azimuth", **PLACE))
    assert "taken as Dubhe" in result.warnings[0]
    assert arcsec(result["marks"][0]["azimuth"]["deg"], 100.0) == pytest.approx(0, abs=0.05)


def test_sets_that_alternate_each_keep_their_own_zenith_point():
    stars = ["Capella", "Regulus", "Dubhe", "Procyon", "Sirius", "Arcturus", "Polaris", "Aldebaran"]
    rows = []
    for k, star in enumerate(stars):
        at = later(EVENING, 300 * k)
        _, zenith, _ = SITE.place(star, at, refracted=True)
        label, point = (("1", 10.0), ("2", 25.0))[k % 2]
        rows.append({"at": at, "set": label, "target": star.replace("Dubhe", "alp Ursae"), "zenith": point + zenith})
    result = starpair.reduce(book(rows, method="altitudes", zenith_point="solve-per-set", **PLACE))
    assert arcsec(result["latitude"]["deg"], SITE.lat) == pytest.approx(0, abs=0.5)
