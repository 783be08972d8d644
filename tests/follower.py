"""The ERFA witness follows a sheet with a total station, on a hillside, and a little late or early."""

import datetime as dt
from typing import NamedTuple

import numpy as np

import starpair
from tests import surveyor
from tests.witness import Site, arcsec, book, later, moment

_POINTING, _TIME_S, _CIRCLE, _TILT = surveyor.ERRORS["total-station"]


class Outcome(NamedTuple):
    miss_arcsec: float
    interval_arcsec: float
    predicted_arcsec: float
    programme: starpair.Programme
    result: starpair.Result


def _station(random):
    """Within 62° of the equator, as GNSS gives it; and a date on which it gets dark there."""
    place = round(random.uniform(-62, 62), 7), round(random.uniform(-180, 180), 7)
    while True:
        date = dt.date(2016, 1, 1) + dt.timedelta(int(random.integers(2900)))
        if Site(*place).place("Sun", later(moment(f"{date}T00:00"), 86400 - 240 * place[1]))[1] > 105:
            return place, str(date)


def _reduced(programme, rows, late_s):
    """With the blank book's own keys, and the clock check that its sheet asks for."""
    keys = {key: value for key, value in programme.to_json()["fieldbook"]["header"] if value}
    start = min(row["at"] for row in rows if "at" in row)
    keys["clock-check"] = f"{later(start, -600):%Y-%m-%d %H:%M:%S} = +0.00"
    return starpair.reduce(
        book([row | {"at": later(row["at"], late_s)} if "at" in row else row for row in rows], **keys)
    )


def _each_pointing(programme, random):
    """Its event, its face, and the instant at which it is really made."""
    for event in programme.to_json()["events"]:
        yield event, {"I": 1, "II": -1}[event["face"]], later(moment(event["utc"]), random.uniform(-20, 20))


def bearing(random, **limits):
    """The geodetic azimuth with no geoid, under a plumb line that is 10" off each way."""
    place, date = _station(random)
    programme = Site(*place).plan("azimuth", date, coordinates="geodetic", geoid="none", mark="Spire", **limits)
    true = surveyor.moved(place, *random.choice([-10, 10], 2))
    site = Site(*true, 0, *random.normal(0, 10, 2))
    azimuth, zeros, rows = random.uniform(0, 360), random.uniform(0, 360, 300), []
    for event, face, at in _each_pointing(programme, random):
        if "azimuth_deg" in event:
            row = site.point(event["target"], at, face, zeros[event["set"]])
            row["at"] = later(at, random.normal(0, _TIME_S))
        else:
            row = site.mark("Spire", azimuth, face, zeros[event["set"]])
        zenith = np.radians(event.get("zenith_deg", 90))
        sigma = np.linalg.norm([_POINTING / np.sin(zenith), _TILT / np.tan(zenith), _CIRCLE])
        rows.append(row | {"set": event["set"], "hz": (row["hz"] + random.normal(0, sigma) / 3600) % 360})
    result = _reduced(programme, [row | {"tilt": "0.00", "zenith": ""} for row in rows], random.choice([-0.1, 0.1]))
    found = result["marks"][0]["geodetic_azimuth"]
    miss = arcsec(found["deg"], surveyor.seen_from(place, true, azimuth)[0])
    predicted = programme.budgets["geodetic_azimuth"]["interval_95_arcsec"]
    return Outcome(abs(miss), found["interval_95_arcsec"], predicted, programme, result)


def latitude(random):
    """By the default programme of altitudes with a straight eyepiece. The axis leans, and the weather is not read."""
    place, date = _station(random)
    programme = Site(*place).plan("altitudes", date, coordinates="geodetic", geoid="none", eyepiece="straight")
    true = surveyor.moved(place, *random.choice([-10, 10], 2))
    air = {"temperature": random.normal(10, 10), "pressure": random.normal(1013, 10)}
    site = Site(*surveyor.moved(true, *random.normal(0, _TILT, 2)), index_error=random.normal(0, 10), **air)
    rows = []
    for event, face, at in _each_pointing(programme, random):
        row = site.point(event["target"], at, face, zenith=True)
        zenith = row["zenith"] + random.normal(0, np.linalg.norm([_POINTING, _TILT, _CIRCLE])) / 3600
        cells = {"set": event["set"], "target": event["target"], "face": row["face"], "zenith": zenith}
        rows.append(cells | {"at": later(at, random.normal(0, _TIME_S))})
    result = _reduced(programme, rows, random.choice([-0.1, 0.1]))
    found = result["latitude"]
    predicted = programme.budgets["latitude"]["interval_95_arcsec"]
    return Outcome(abs(arcsec(found["deg"], true[0])), found["interval_95_arcsec"], predicted, programme, result)
