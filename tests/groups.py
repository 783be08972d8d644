"""Books by the ERFA witness whose sets, nights or bursts share an error of their own."""

import numpy as np

import starpair
from tests.witness import Site, arcsec, book, later, moment

MARK_DEG = 77.7
_POINTING, _CIRCLE, _TILT = 1.0, 1.0, 0.5  # arcseconds, as the preset total-station has them


def _site_and_midnight(random):
    site = Site(random.uniform(20, 58), random.uniform(-170, 170), 0, random.normal(0, 10))
    return site, later(moment("2019-01-01T00:00"), 86400 * int(random.integers(1500)) - 240 * site.lon)


def _set(site, start, number, mark_error, random):
    """The mark, Polaris twice, and the same backwards in face II."""
    zero, rows = random.uniform(0, 360), []
    zenith = np.radians(90 - site.lat)
    on_the_star = np.linalg.norm([_POINTING / np.sin(zenith), _TILT / np.tan(zenith), _CIRCLE])
    for face in (1, -1):
        sky = [site.point("Polaris", later(start, 100 - 100 * face + 45.3 * k), face, zero) for k in range(2)]
        mark = site.mark("M", MARK_DEG + mark_error / 3600, face, zero)
        for row in [mark, *sky] if face > 0 else [*sky, mark]:
            sigma = on_the_star if "at" in row else np.hypot(_POINTING, _CIRCLE)
            rows.append(row | {"hz": (row["hz"] + random.normal(0, sigma) / 3600) % 360, "set": number, "tilt": "0.00"})
    return rows


def azimuth_books(random, nights, sets, night_arcsec=0.0, set_arcsec=0.0):
    """One for each night. Half the observers name no preset."""
    site, midnight = _site_and_midnight(random)
    header = site.header | {"method": "azimuth", "coordinates": "astronomic", "sigma_clock": 0.01}
    header |= {"preset": "total-station"} if random.random() < 0.5 else {}
    books = []
    for night in range(nights):
        errors = random.normal(0, night_arcsec) + random.normal(0, set_arcsec, sets)
        starts = (later(midnight, 86400 * night + 600 * k) for k in range(sets))
        rows = [row for k, start in enumerate(starts) for row in _set(site, start, k + 1, errors[k], random)]
        books.append(book(rows, **header))
    return books


def altitude_books(random, nights, frames, frame_arcsec, burst_arcsec=0.0, night_arcsec=0.0):
    """Four stars round the sky, each in both faces. Also the true latitude."""
    site, midnight = _site_and_midnight(random)
    header = site.header | {"method": "altitudes", "sigma_clock": 0.001, "sigma_level": 0.01}
    stars = site.stars(midnight, 25, 55, 4)
    books = []
    for night in range(nights):
        north, east = random.normal(0, night_arcsec, 2) / 3600
        seen = Site(site.lat + north, site.lon + east / np.cos(np.radians(site.lat)))
        rows = []
        for k, (star, face) in enumerate((star, face) for star in stars for face in (1, -1)):
            errors = random.normal(0, burst_arcsec) + random.normal(0, frame_arcsec, frames)
            for frame, error in enumerate(errors):
                row = seen.point(star, later(midnight, 86164 * night + 70 * k + 1.013 * frame), face, zenith=True)
                zenith = row["zenith"] + error / 3600
                rows.append({"at": row["at"], "target": star, "face": row["face"], "zenith": zenith})
        books.append(book(rows, **header))
    return books, site.lat


def miss(figure, true_deg):
    """In 95% intervals."""
    return abs(arcsec(figure["deg"], true_deg)) / figure["interval_95_arcsec"]


def of_sets(random, shared=1.0):
    result = starpair.reduce(azimuth_books(random, 1, int(random.integers(4, 9)), set_arcsec=3.0 * shared))
    return miss(result["marks"][0]["azimuth"], MARK_DEG), result


def of_nights(random, shared=1.0):
    result = starpair.reduce(azimuth_books(random, int(random.integers(2, 6)), 4, night_arcsec=2.5 * shared))
    return miss(result["marks"][0]["azimuth"], MARK_DEG), result


def of_bursts(random, shared=1.0):
    books, lat = altitude_books(random, 1, frames=10, frame_arcsec=0.5, burst_arcsec=1.0 * shared)
    result = starpair.reduce(books)
    return miss(result["latitude"], lat), result


def of_nights_zeniths(random, shared=1.0):
    books, lat = altitude_books(random, int(random.integers(2, 6)), 1, frame_arcsec=1.5, night_arcsec=2.5 * shared)
    result = starpair.reduce(books)
    return miss(result["latitude"], lat), result
