"""The field book's words: its header keys and columns, and what each of them serves."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from notation.bayer_letters import printed
from notation.errors import StarpairError, quoted

FORMAT = "starpair-fieldbook/1"
MARK = "mark:"


def is_mark(target: str) -> bool:
    return target.lower().replace(" ", "").startswith(MARK)


def spoken(target: str, star: Callable[[str], str] = printed) -> str:
    """A target as a person reads it: `mark:Spire` as Spire. `star` spells the others."""
    if not is_mark(target):
        return star(target)
    _, _, name = target.partition(":")
    return name.strip()


def parse_crs(text: str) -> str:
    if not (match := re.fullmatch(r"(?:epsg\s*:?\s*)?(\d{4,6})", text.lower(), re.ASCII)):
        raise StarpairError(f"{quoted(text)} is not an EPSG code.", cure="Write it like EPSG:25833.")
    return f"EPSG:{match[1]}"


class Word(NamedTuple):
    meaning: str
    example: str
    # It has an effect only where all of these are found, or for `a|b` either. Each is one of FACTS, or a column.
    serves: str


# What a book may hold or a method may do, and how a message says that it does not.
FACTS = {
    "sky": "no row is a star or the Sun",
    "stars": "no row is a star",
    "marks": "no row is a mark",
    "turning": "no horizontal reading is adjusted",
    "circle": "no horizontal circle is read",
    "fixed-axis": "the axis is reversed, which frees the readings of it",
    "raising": "no altitude is adjusted",
    "vertical-circle": "no reading of the vertical circle is adjusted",
    "sextant": "the method is not sextant",
    "meridian": "the method does not keep the instrument in the meridian",
    "air": "no row is a star or the Sun, or the readings are free of refraction already",
    "off-meridian": "the method has no use for it",
    "bare-times": "no time is written as one number",
    "sides": "the method has no sides to tell apart",
    "clock": "the method uses no clock",
    "exact-clock": "the result does not rest on the clock",
    "universal": "the clock keeps the station's own time",
    "whole-budget": "not all four errors of a row are given",
    "open-budget": "the four sigma keys replace all of it",
    "collimated": "the collimation cancels anyway",
    "undated": "the rows have their own dates",
    "day-first": "every date has its year first or its month in words",
    "deflected": "no result rests on a deflection that is not observed",
    "gridded": "the station is not given by its easting and northing alone",
}
_LEVELLED = "level-left|level-left-2|level-front"

KEYS = {
    "format": Word(f"the book's format, {FORMAT}", FORMAT, ""),
    "station": Word("the station's name", "Pillar 12", ""),
    "source": Word("free text", "field book 3, page 14", ""),
    "observer": Word("free text", "your name", ""),
    "instrument": Word("free text", "make, model and serial number", ""),
    "note": Word("free text", "clear and calm", ""),
    "method": Word("the method of observation", "azimuth", ""),
    "latitude": Word("known or rough latitude", "52 22 52 N", ""),
    "longitude": Word("known or rough longitude, east positive", "13 04 00 E", ""),
    "height": Word("metres", "80", ""),
    "coordinates": Word(
        "geodetic, as from GNSS, or astronomic; if neither is said, the interval allows for both", "geodetic", ""
    ),
    "geodetic-latitude": Word("latitude from GNSS", "52 22 51 N", ""),
    "geodetic-longitude": Word("longitude from GNSS", "13 03 58 E", ""),
    "crs": Word("EPSG code of a map grid", "EPSG:25833", "marks|gridded"),
    "easting": Word("the station in that grid", "368400.0", "gridded"),
    "northing": Word("the station in that grid", "5805200.0", "gridded"),
    "xi": Word("known deflection of the vertical to the north, arcseconds", "+1.2", ""),
    "eta": Word("known deflection of the vertical to the east, arcseconds", "-3.4", ""),
    "geoid": Word("egm2008 (default), egm96, none, or the path of a GeoTIFF or GTX grid", "egm2008", ""),
    "clock": Word("utc, ut1, gps, local-mean, local-apparent, sidereal, a zone or an offset", "Europe/Berlin", "sky"),
    "clock-correction": Word("true time less clock time, seconds", "+0.4", "clock"),
    "clock-rate": Word("growth of the clock correction, seconds a day, or solve", "+1.5", "clock"),
    "clock-check": Word(
        "CLOCK TIME = CORRECTION in seconds, or = TRUE TIME; may be repeated", "20:00:00 = +0.35", "clock"
    ),
    "personal-equation": Word("seconds by which the observer times late", "0.2", "clock"),
    "dut1": Word("UT1 less UTC, seconds", "+0.05", "clock universal"),
    "date": Word("the date of the first row, where rows give none", "2026-12-20", "undated"),
    "date-order": Word("dmy or mdy, for dates like 01/02/2026", "dmy", "day-first"),
    "stopwatch-start": Word("the clock time from which the split column counts", "2026-12-20 21:00:00", "split"),
    "solve": Word("which of latitude, longitude and clock to find, or none", "latitude", ""),
    "angles": Word("unit of circle readings: dms, deg, gon, ddd.mmss, mil or mil-6000", "gon", ""),
    "times": Word("unit of times written as one number: hh.mmss, hours or days", "hh.mmss", "bare-times"),
    "circle": Word("anticlockwise; or compass, when hz is a magnetic bearing", "compass", "circle hz"),
    "azimuth-from": Word("north (default) or south, for the azimuths in this header", "south", "marks"),
    "zenith-point": Word(
        "the vertical circle at the zenith, solve or solve-per-set", "0 30 44", "zenith|vertical-circle"
    ),
    "eye-height": Word("metres, when altitudes are from the sea horizon", "3.5", "altitude"),
    "collimation": Word("arcseconds, or solve", "+12", "turning fixed-axis"),
    "flexure": Word("arcseconds, or solve", "+3", "turning fixed-axis"),
    "axis": Word(
        "reversed, when each time is the mean of both positions of the axis", "reversed", "turning collimated"
    ),
    "index-error": Word("what the vertical circle reads too much, arcseconds, or solve", "-8", "vertical-circle"),
    "refraction": Word(
        "extra refraction at 45° altitude, arcseconds, or solve; applied, if the readings are free of it",
        "solve",
        "raising|sextant",
    ),
    "pillar-rotation": Word("clockwise turn of the readings, arcseconds an hour, or solve", "+2", "turning"),
    "instrument-azimuth": Word(
        "a meridian instrument's azimuth east of north, arcseconds, or solve", "+15", "meridian"
    ),
    "threads": Word(
        "each thread's distance right of the middle one in face I, arcseconds", "-40, 0, 40", "turning thread"
    ),
    "horizontal-threads": Word(
        "each thread's distance above the middle one in face I, arcseconds", "186, 0, -186", "raising thread"
    ),
    "micrometer-value": Word("arcseconds of zenith distance in one turn, in face I, or solve", "79.1", "micrometer"),
    "level-value": Word("arcseconds in one division of the level", "2.1", _LEVELLED),
    "level-scale": Word("where the level's scale starts: centre (default) or end", "end", _LEVELLED),
    "pivot-inequality": Word("arcseconds added to the tilt in face I and taken off in face II", "+0.4", "turning"),
    "preset": Word("a ready-made error budget", "theodolite", "open-budget"),
    "sigma-pointing": Word("error of one pointing, arcseconds on the sky", "1.5", ""),
    "sigma-time": Word("error of one time, seconds", "0.15", "exact-clock|whole-budget"),
    "sigma-circle": Word("error of one circle reading, arcseconds", "2", "circle|vertical-circle|sextant|whole-budget"),
    "sigma-tilt": Word("error of one tilt, arcseconds", "0.7", ""),
    "sigma-star": Word("error of every star's place, arcseconds, in place of the catalogue's", "0.15", "stars"),
    "sigma-clock": Word("error that all of a night's times share, seconds", "0.1", "exact-clock"),
    "sigma-deflection": Word("error of each component of the deflection, arcseconds", "0.3", "deflected"),
    "sigma-position": Word("error of each coordinate of the position, metres", "30", "sky"),
    "sigma-level": Word("lean of the vertical axis that all rows share, arcseconds", "2", "turning|raising"),
    "sigma-centring": Word("error of centring at each end of a line, millimetres (default 1)", "0.5", "marks"),
    "pressure": Word("hPa at the station", "1003", "air"),
    "temperature": Word("°C", "4", "air"),
    "humidity": Word("per cent", "80", "air"),
    "tolerance": Word("the widest 95% interval that the client accepts, arcseconds", "5", ""),
    "set-out": Word(
        "NAME = azimuth, bearing or astronomic ANGLE, or = LATITUDE, LONGITUDE: a line to lay out; may be repeated",
        "Runway = azimuth 118 59 14",
        "marks",
    ),
    "mark-distance": Word(
        "NAME = METRES to a mark, or along a line to set out; may be repeated", "Spire = 48.5", "marks"
    ),
    "known-azimuth": Word(
        "NAME = astronomic azimuth of a mark already known; may be repeated", "Spire = 123 45 56.7", "turning|sextant"
    ),
    "mark-azimuth": Word("[NAME =] rough azimuth of a mark sought; may be repeated", "100°", "marks"),
    "mark-altitude": Word("apparent altitude of a sextant's mark", "1 49 00", "sextant"),
    "mark": Word("the name of the mark from which each distance or angle is measured", "Spire", "sextant|angle"),
    "index-correction": Word(
        "arcseconds added to each reading of a sextant", "-80", "sextant|double-altitude|altitude"
    ),
}
NAMED = ("known-azimuth", "mark-azimuth", "mark-distance", "set-out")  # each value is NAME = ...
REPEATABLE = (*NAMED, "clock-check", "note", "source")

COLUMNS = {
    "station": Word("the station, in a book that holds several", "Pillar 12", ""),
    "date": Word("the civil date; an empty one repeats the one above", "2026-12-20", ""),
    "time": Word("the clock's reading", "21:04:05.3", ""),
    "split": Word("in place of time: a stopwatch's seconds, or mm:ss.s", "4:05.3", ""),
    "set": Word("rows that share a circle zero, or an altitude", "1", ""),
    "target": Word("a star, Sun, Moon, a planet, or mark:NAME", "Polaris", ""),
    "face": Word(
        "I with the vertical circle on the left, II with it on the right",
        "I",
        "turning|vertical-circle|thread|micrometer",
    ),
    "limb": Word(
        "centre, left, right, upper, lower, leading, trailing, or a pair like upper-left, as on the sky", "left", ""
    ),
    "side": Word(
        "east or west for a digression; upper or lower for a culmination; north or south of the zenith", "east", "sides"
    ),
    "thread": Word("its number in the header's list of threads", "1", "turning|raising"),
    "hz": Word("the horizontal circle", "339 07 44.0", "turning"),
    "angle": Word("in place of hz: clockwise from the header's mark", "84 38 35", "turning"),
    "zenith": Word("the vertical circle, from the zenith", "37 16 03.5", ""),
    "altitude": Word("in place of zenith: from the horizon", "52 43 56.5", ""),
    "double-altitude": Word("in place of zenith: by sextant and artificial horizon", "104 51 25", ""),
    "distance": Word("by sextant, from the mark", "64 10 30", "sextant"),
    "tilt": Word("arcseconds, positive with the left end of the axis high", "+2.5", "turning"),
    "level-left": Word("in place of tilt: the left end of the bubble", "11.2", "turning"),
    "level-right": Word("the right end of the bubble", "10.4", "turning"),
    "level-left-2": Word("the left end, with the level reversed", "10.9", "turning"),
    "level-right-2": Word("the right end, with the level reversed", "10.7", "turning"),
    "offset": Word("arcseconds right of the middle thread", "+4.0", "turning|off-meridian"),
    "micrometer": Word("turns of the eyepiece micrometer", "14.372", "raising"),
    "level-front": Word("the end of the altitude level's bubble that is toward the object", "11.2", "raising"),
    "level-back": Word("its end toward the eyepiece", "10.4", "raising"),
    "pressure": Word("hPa at the station", "1003", "air"),
    "temperature": Word("°C", "4", "air"),
    "humidity": Word("per cent", "80", "air"),
    "planned": Word("the planned instant in UTC", "2026-12-20T20:04:00Z", ""),
    "note": Word("never interpreted", "thin cloud", ""),
}
