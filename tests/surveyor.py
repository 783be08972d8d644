"""The ERFA witness as a surveyor: with habits of their own, a real instrument, and a world that is not as assumed.

Every source of the budget is drawn from the size that the manual states. Nothing here uses the reduction's model.
"""

import datetime as dt
import functools
from dataclasses import dataclass, replace

import erfa
import numpy as np
import pyproj

import starpair
from tests import nights
from tests.witness import Site, arcsec, book, later, moment

# One pointing's errors, as the manual's presets have them: pointing, time, circle and tilt.
ERRORS = {"total-station": (1.0, 0.1, 1.0, 0.5), "sun": (3.0, 0.3, 2.0, 1.0)}

POSITION_KINDS = (
    "almucantar-pairs", "vertical-pairs", "horizontal-angles", "altitudes", "equal-altitudes", "zinger", "pevtsov",
    "talcott", "sterneck",
)  # fmt: skip


@dataclass(frozen=True)
class Habits:
    target: str = "Polaris"  # or Sun; or stars, east and west by turns. South of 15° N, Polaris means one star
    sets: int = 2
    faces: tuple = (1, -1)
    pointings: int = 2  # on the sky, in each face of a set
    mark: str = "each face"  # or twice, in each face; or once, in each set
    zenith: bool = False
    tilt: bool = False
    preset: bool = True
    clock: str = "checked"  # or unchecked, or stated
    deflection: str = "model"  # or given; or astronomic, for a position that is
    rough: float = 1.0  # the night's errors, over the preset's
    trunnion: float = 0.0  # arcseconds


def any_habits(random, **fixed):
    def one_of(*choices):
        return choices[random.integers(len(choices))]

    habits = Habits(
        target=one_of("Polaris", "Polaris", "Sun", "Sun", "stars"),
        sets=one_of(1, 2, 3, 4),
        faces=one_of((1, -1), (1, -1), (1, -1), (1,)),
        pointings=one_of(1, 2, 2, 3),
        mark=one_of("each face", "each face", "twice", "once"),
        zenith=one_of(False, True),
        tilt=one_of(False, True),
        preset=one_of(False, True),
        clock=one_of("checked", "checked", "unchecked", "stated"),
        deflection=one_of("model", "model", "given", "astronomic"),
    )
    habits = replace(habits, **fixed)
    on_the_mark = habits.sets * {"once": 1, "each face": len(habits.faces), "twice": 2}[habits.mark]
    lone = len(habits.faces) * habits.pointings < 2 or on_the_mark < 2  # such a book is rightly warned
    return replace(habits, pointings=max(habits.pointings, 2), mark="twice") if lone else habits


def moved(place, north_arcsec, east_arcsec):
    return place[0] + north_arcsec / 3600, place[1] + east_arcsec / 3600 / np.cos(np.radians(place[0]))


def seen_from(other, place, azimuth, zenith=90.0):
    """A direction's azimuth and zenith distance about another vertical, by vectors."""

    def frame(lat, lon):
        up, east = erfa.s2c(np.radians(lon), np.radians(lat)), erfa.s2c(np.radians(lon + 90), 0)
        return np.array([np.cross(up, east), east, up])

    turn, altitude = erfa.c2s(frame(*other) @ frame(*place).T @ erfa.s2c(*np.radians([azimuth, 90 - zenith])))
    return np.degrees(turn) % 360, 90 - np.degrees(altitude)


def _station(random, deflection, astronomic):
    """The true geodetic place, and the header's keys: GNSS figures to a thousandth of a second."""
    if deflection == "astronomic":
        return None, {
            "latitude": f"{astronomic[0]:.7f}",
            "longitude": f"{astronomic[1]:.7f}",
            "coordinates": deflection,
        }
    model = starpair.deflection(lat=astronomic[0], lon=astronomic[1])
    true = np.array([random.normal(model[key]["arcsec"], model[key]["sigma_arcsec"]) for key in ("xi", "eta")])
    geodetic = moved(astronomic, *-true)
    keys = {"latitude": f"{geodetic[0]:.7f}", "longitude": f"{geodetic[1]:.7f}", "coordinates": "geodetic"}
    if deflection == "given":
        keys |= dict(zip(("xi", "eta"), np.round(random.normal(true, 0.5), 2), strict=True))
    return geodetic, keys


def _clock(random, clock, start, time_s):
    """How late all the times are written, and the header's keys."""
    if clock == "checked":
        return random.normal(0, time_s), {"clock_check": f"{later(start, -600):%Y-%m-%d %H:%M:%S} = +0.0"}
    return (random.normal(0, 0.05), {"sigma_clock": 0.05}) if clock == "stated" else (random.normal(0, 1), {})


@functools.cache
def bright_stars():
    return [star["label"] for star in starpair.stars(mag=2.6) if not (star["binary"] or star["double"])]


def _targets(site, habits, date, random):
    """The start and each set's target, or None if this day has none."""
    if habits.target == "Sun":
        start = nights.sun_time(site, date, random)
        ends_well = start and 30 < site.place("Sun", later(start, 900 * habits.sets))[1] < 75
        return (start, ["Sun"] * habits.sets) if ends_well else None
    start = later(moment(f"{date}T22:00"), -240 * site.lon + random.uniform(0, 3000))
    if habits.target in ("Polaris", "Kochab") and site.lat > (15 if habits.target == "Polaris" else 30):
        return start, [habits.target] * habits.sets
    places = {name: site.place(name, later(start, 1500))[:2] for name in bright_stars()}
    sides = [
        [
            name
            for name, (azimuth, zenith) in places.items()
            if 50 < zenith < 68 and side * np.sin(np.radians(azimuth)) > 0.5
        ]
        for side in (1, -1)
    ]
    if not all(sides):
        return None
    return start, [sides[k % 2 * (habits.target == "stars")][0] for k in range(habits.sets)]


def _set(site, habits, target, start, mark, errors, random):
    """One set's rows, as the instrument reads them about its own vertical axis."""
    pointing, time_s, circle, tilt_error = (habits.rough * sigma for sigma in errors)
    zero, rows = random.uniform(0, 360), []

    def read(row, zenith_deg):
        zenith = np.radians(zenith_deg)
        across = np.hypot(np.hypot(pointing / np.sin(zenith), tilt_error / np.tan(zenith)), circle)
        row["hz"] = (row["hz"] + random.normal(0, across) / 3600) % 360
        if habits.zenith:
            row["zenith"] += random.normal(0, np.linalg.norm([pointing, circle, tilt_error])) / 3600
        unread = [name for name, is_read in (("zenith", habits.zenith), ("tilt", habits.tilt)) if not is_read]
        return {name: value for name, value in row.items() if name not in unread}

    for number, face in enumerate(habits.faces):
        sky = []
        for k in range(habits.pointings):
            at, tilt = later(start, 240 * number + 51.3 * k), round(random.normal(0, 4), 1) * habits.tilt
            limb = ("left", "right")[(k + number) % 2] if target == "Sun" else ""
            row = site.point(target, at, face, zero, tilt, limb, zenith=True)
            sky.append(read(row | {"at": later(at, random.normal(0, time_s))}, site.place(target, at)[1]))
        before, after = (read(site.mark("Spire", mark[0], face, zero, mark[1]), mark[1]) for _ in range(2))
        if habits.mark == "twice":
            rows += [before, *sky, after]
        elif number == 0:
            rows += [before, *sky]
        else:
            rows += sky if habits.mark == "once" else [*sky, after]
    return rows


def bearing_night(habits, random):
    """A book for the grid bearing of a mark, at a random station. Its truth has the JSON's own keys."""
    while True:
        astronomic = random.uniform(12, 56) * random.choice([-1, 1, 1]), random.uniform(-175, 175)
        preset = "sun" if habits.target == "Sun" else "total-station"
        lean = random.normal(0, 0 if habits.tilt else ERRORS[preset][3], 2)
        collimation, index_error = random.normal(0, 10, 2)
        site = Site(*moved(astronomic, *lean), 0, collimation, habits.trunnion, index_error)
        date = dt.date(2015, 1, 1) + dt.timedelta(int(random.integers(3300)))
        if found := _targets(site, habits, str(date), random):
            break
    (start, targets), azimuth = found, random.uniform(0, 360)
    geodetic, place_keys = _station(random, habits.deflection, astronomic)
    late_s, clock_keys = _clock(random, habits.clock, start, ERRORS[preset][1])
    mark = seen_from((site.lat, site.lon), astronomic, azimuth)
    rows = [
        row | {"set": number + 1} | ({"at": later(row["at"], late_s)} if "at" in row else {})
        for number, target in enumerate(targets)
        for row in _set(site, habits, target, later(start, 600 * number), mark, ERRORS[preset], random)
    ]
    header = (
        {"method": "azimuth", "height": 0} | place_keys | clock_keys | ({"preset": preset} if habits.preset else {})
    )
    truth = {"azimuth": azimuth}
    if geodetic:
        header["crs"] = (32601 if geodetic[0] > 0 else 32701) + int((geodetic[1] + 180) // 6)
        truth["geodetic_azimuth"] = seen_from(geodetic, astronomic, azimuth)[0]
        convergence = pyproj.Proj(header["crs"]).get_factors(geodetic[1], geodetic[0]).meridian_convergence
        truth["grid_bearing"] = truth["geodetic_azimuth"] - convergence
    return nights.Night(site, rows, header, truth)


def position_night(kind, station, random, rough=1):
    """One of the census's books for a position, with a leaning axis, a deflection and a clock as they really are."""
    night = nights.noisy(kind, station, random, rough)
    levelled = any(row.get("tilt") or "level-front" in row for row in night.rows)
    astronomic = moved((night.site.lat, night.site.lon), *random.normal(0, 0 if levelled else 0.5, 2))
    geodetic, place_keys = _station(random, "model", astronomic)
    start = min(row["at"] for row in night.rows if "at" in row) if any("at" in row for row in night.rows) else None
    clock = random.choice(["checked", "checked", "unchecked", "stated"])
    late_s, clock_keys = _clock(random, clock, start, 0.1) if start else (0, {})
    rows = [
        {name: value for name, value in row.items() if levelled or name != "tilt"}
        | ({"at": later(row["at"], late_s)} if "at" in row else {})
        for row in night.rows
    ]
    eta = arcsec(astronomic[1], geodetic[1]) * np.cos(np.radians(geodetic[0]))
    truth = {
        "latitude": astronomic[0],
        "longitude": astronomic[1],
        "xi": arcsec(astronomic[0], geodetic[0]),
        "eta": eta,
    }
    return nights.Night(night.site, rows, night.header | place_keys | clock_keys, truth)


def misses(night, result):
    """Each main result's error over its whole 95% interval."""
    result = result.to_json()
    figures = result | result.get("deflection", {}) | result.get("marks", [{}])[0]
    found = {}
    for key, true in night.truth.items():
        if figure := figures.get(key):
            error = arcsec(figure["deg"], true) if "deg" in figure else figure["arcsec"] - true
            found[key] = abs(error) / figure["interval_95_arcsec"]
    return found


def reduced(night, **keys):
    return starpair.reduce(book(night.rows, **night.header), **keys)
