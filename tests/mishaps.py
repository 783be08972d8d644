"""What goes wrong in a surveyor's book, and what the screening then makes of it.

The screening has an alternative for each of `LISTED`. It has none for `HELD_OUT`, on purpose: for those, a refusal or
a plain "these disagree" is right, and a named cause is false.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import starpair
from notation.bayer_letters import printed
from tests import surveyor
from tests.witness import later

ACCUSING = {"slip", "left-out", "misfit", "disagreement"}  # kinds of note


def _changed(night, chosen, change):
    return replace(night, rows=[row | change(row) if chosen(k, row) else row for k, row in enumerate(night.rows)])


def _circle_of(row):
    """The column of the circle that the row's result rests on, or None if it reads none."""
    return next((column for column in ("hz", "zenith") if row.get(column, "") != ""), None)


def _turned(degrees):
    return lambda row: {_circle_of(row): (row[_circle_of(row)] + degrees) % 360}


def _sets(night):
    return sorted({row.get("set", 1) for row in night.rows})


def _delayed(seconds):
    return lambda row: {"at": later(row["at"], seconds)}


def _on_the_sky(_, row):
    return "at" in row


def _any_set(night, random):
    return random.choice(_sets(night))


def _any_angle(random):
    """From 2' to 20°, as likely in each decade."""
    return random.choice([-1, 1]) * 10 ** random.uniform(-1.5, 1.3)


def mistyped_reading(night, random):
    line, degrees = random.integers(len(night.rows)), random.choice([1 / 60, 1 / 6, 1, 10]) * random.choice([-1, 1])
    return _circle_of(night.rows[line]) and _changed(night, lambda k, _: k == line, _turned(degrees))


def mistyped_time(night, random):
    line = random.choice([k for k, row in enumerate(night.rows) if "at" in row])
    return _changed(night, lambda k, _: k == line, _delayed(float(random.choice([-600, -60, 60, 600]))))


def wrong_mark_in_a_set(night, random):
    number = _any_set(night, random)
    if len(_sets(night)) == 1:  # nothing could show it
        return None
    return _changed(night, lambda _, row: row["set"] == number and "at" not in row, _turned(_any_angle(random)))


def wrong_star(night, random):
    """The name of the nearest other bright star is written throughout."""
    first = next(row for row in night.rows if "at" in row)
    if first["target"] == "Sun":
        return None
    seen = night.site.place(first["target"], first["at"])[:2]

    def apart(name):
        azimuth, zenith = night.site.place(name, first["at"])[:2]
        return np.hypot(((azimuth - seen[0] + 180) % 360 - 180) * np.sin(np.radians(zenith)), zenith - seen[1])

    others = [name for name in surveyor.bright_stars() if name != first["target"]]
    name = "Polaris" if first["target"] == "Kochab" else min(others, key=apart)
    return _changed(night, lambda _, row: row["target"] == first["target"], lambda _: {"target": name})


def _without_check(night):
    """A clock check would share the slip, or else betray it."""
    return replace(night, header={key: value for key, value in night.header.items() if key != "clock_check"})


def summer_time(night, random):
    return _changed(_without_check(night), _on_the_sky, _delayed(3600.0 * random.choice([-1, 1])))


def wrong_day(night, random):
    return _changed(_without_check(night), _on_the_sky, _delayed(86400.0 * random.choice([-1, 1])))


def circle_knocked(night, random):
    """Between the faces of one set."""
    number = _any_set(night, random)
    if len({row["face"] for row in night.rows}) < 2:
        return None
    second_face = night.rows[-1]["face"]
    return _changed(night, lambda _, r: r["set"] == number and r["face"] == second_face, _turned(_any_angle(random)))


def one_set_mistimed(night, random):
    """As by a stopwatch that was started late."""
    number, seconds = _any_set(night, random), random.choice([-1, 1]) * random.uniform(20, 400)
    if len(_sets(night)) == 1:
        return None
    return _changed(night, lambda _, row: row["set"] == number and "at" in row, _delayed(seconds))


def faces_reduced_on_the_sky(night, random):
    """Half a turn is already taken off the sky's readings in face II, but not off the mark's."""
    first_face = night.rows[0]["face"]
    if all(row["face"] == first_face for row in night.rows):
        return None
    return _changed(night, lambda _, row: "at" in row and row["face"] != first_face, _turned(180))


def hundredths_for_seconds(night, random):
    """The watch counts hundredths of a minute, and they are written as seconds."""
    return _changed(night, _on_the_sky, lambda row: {"at": later(row["at"], row["at"].second * 2 / 3)})


def _written_as(night, written):
    """Each reading is written in another form, and the header says decimal degrees."""

    def changed(row):
        return {circle: written(row[circle]) for circle in ("hz", "zenith") if row.get(circle, "") != ""}

    return _circle_of(night.rows[0]) and _changed(night, lambda *_: True, changed)


def packed_angles(night, random):
    def packed(degrees):
        minutes, seconds = divmod(degrees % 1 * 3600, 60)
        return degrees // 1 + minutes / 100 + seconds / 10000

    return _written_as(night, packed)


def minutes_after_the_point(night, random):
    """123°45.9' is written 123.459."""
    return _written_as(night, lambda degrees: degrees // 1 + degrees % 1 * 0.6)


# Each with the words of a true cause.
LISTED = {
    mistyped_reading: "", mistyped_time: "", wrong_mark_in_a_set: "", wrong_star: "the target was",
    summer_time: "time zone|clock is wrong", wrong_day: "date is|clock is wrong", packed_angles: "packed",
}  # fmt: skip
HELD_OUT = (circle_knocked, one_set_mistimed, faces_reduced_on_the_sky, hundredths_for_seconds, minutes_after_the_point)
OF_BEARINGS_ALONE = (wrong_mark_in_a_set, circle_knocked, faces_reduced_on_the_sky)


class Outcome(NamedTuple):
    refused: bool
    kinds: set  # of its notes or faults
    text: str
    miss: float = 0.0  # of the astronomic azimuth, or the worse of latitude and longitude, in intervals
    lost_rows: bool = False
    covered: bool = False  # whether an entry of `unchecked` is as large as the miss
    arcsec: float = 0.0  # the miss itself

    @property
    def promised(self):
        """The cause that is said to make everything fit."""
        found = re.search(r"Probably (.*?): then everything fits", self.text)
        return found[1] if found else ""

    @property
    def suggested(self):
        """A cause that is named without that promise."""
        found = re.search(r"Probably (.*?), though the residuals", self.text)
        return found[1] if found else ""


def outcome(night, **keys):
    try:
        result = surveyor.reduced(night, **keys)
    except starpair.StarpairError as error:
        return Outcome(True, {fault.kind for fault in error.faults}, str(error))
    data, misses = result.to_json(), surveyor.misses(night, result)
    key = max((key for key in ("azimuth", "latitude", "longitude") if key in misses), key=misses.get)
    miss = misses[key]
    interval = (data | data.get("marks", [{}])[0])[key]["interval_95_arcsec"]
    covered = any(entry["moves_arcsec"] > 0.8 * (miss - 2.5) * interval for entry in data["unchecked"])
    lost_rows = any(entry["rejected"] for entry in data["residuals"])
    kinds = {entry["kind"] for entry in data["notes"]}
    return Outcome(False, kinds, " ".join(result.warnings), miss, lost_rows, covered, miss * interval)


def mended(night, text):
    """The book after the cure in these words, for the cures that say all of what to write; else None."""
    if zone := re.search(r"Write '# clock: (\S+)'", text):
        return replace(night, header=night.header | {"clock": zone[1]})
    if "Write '# angles: ddd.mmss'" in text:
        return replace(night, header=night.header | {"angles": "ddd.mmss"})
    if target := re.search(r"and not (.+?)[:,].*?Write (.+?) as the target", text):
        return _changed(night, lambda _, row: printed(row["target"]) == target[1], lambda _: {"target": target[2]})
    if day := re.search(r"Probably the date is a day too (early|late)", text):
        return _changed(night, _on_the_sky, _delayed(86400.0 if day[1] == "early" else -86400.0))
    return None


def any_night(random, **fixed):
    """By an observer with any habits, a real trunnion axis, and now and then a rough night."""
    trunnion = random.normal(0, 10) if random.random() < 0.8 else random.choice([-1, 1]) * random.uniform(8, 25)
    habits = surveyor.any_habits(random, rough=random.choice([1, 1, 1, 1.5, 2, 3]), **fixed)
    if habits.target == "Polaris" and random.random() < 0.3:
        habits = replace(habits, target="Kochab")
    return surveyor.bearing_night(replace(habits, trunnion=trunnion if len(habits.faces) > 1 else 0.0), random)


def any_position_night(kind, station, random):
    """By an observer who loses some sets to cloud, may state no errors, and now and then has a rough night."""
    night = surveyor.position_night(kind, station, random, rough=random.choice([1, 1, 1, 1.5, 2, 3]))
    clouded = random.choice(_sets(night), random.integers(len(_sets(night)) // 2 + 1), replace=False)
    header = night.header
    if random.random() < 0.5:
        header = {key: value for key, value in header.items() if key not in surveyor.nights.SIGMAS}
    return replace(night, header=header, rows=[row for row in night.rows if row.get("set", 1) not in clouded])
