"""Ordinary books of every method, observed by the ERFA witness with noise, and the slips that spoil them."""

import datetime as dt
import functools
import re
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

import starpair
from tests.telescope import Telescope
from tests.witness import Site, arcsec, book, later, moment

SIGMAS = {"sigma_pointing": 1.0, "sigma_time": 0.1, "sigma_circle": 1.0, "sigma_tilt": 0.5}


@dataclass
class Night:
    site: Site
    rows: list
    header: dict
    truth: dict  # in degrees; the clock's correction is zero

    def book(self):
        return book(self.rows, **self.header)

    def errors(self, result):
        """Each main result's error and 95% interval, in arcseconds."""
        found = {key: result[key] for key in ("latitude", "longitude") if key in result}
        found |= {"mark": result["marks"][0]["azimuth"]} if "marks" in result else {}
        factor = result.get("factor_95", 1.96)
        errors = [(abs(arcsec(v["deg"], self.truth[k])), factor * v["sigma_arcsec"]) for k, v in found.items()]
        return errors + [(15 * abs(n["s"]), 15 * factor * n["sigma_s"]) for n in result.get("clock_corrections", ())]


def _face(event):
    return 1 if event["face"] == "I" else -1


def _extreme(function, near, within):
    return later(near, minimize_scalar(lambda s: function(later(near, s)), bounds=(-within, within)).x)


def _sets(site, random, azimuth, target, start, limbs=("", ""), zenith=False, count=2):
    rows = []
    for number in range(count):
        zero, own = random.uniform(0, 360), []
        for k, face in enumerate((1, 1, -1, -1)):
            at, tilt = later(start, 540 * number + 57.3 * k), 0 if zenith else round(random.normal(0, 4), 1)
            own.append(site.point(target, at, face, zero, tilt, limbs[k // 2], zenith))
        rows += [
            r | {"set": number + 1} for r in (site.mark("M", azimuth, 1, zero), *own, site.mark("M", azimuth, -1, zero))
        ]
    return rows


def sun_time(site, date, random):
    """A moment in the morning or the afternoon with the Sun well up and away from the meridian."""
    noon = later(moment(f"{date}T12:00"), -240 * site.lon)
    times = [later(noon, 3600 * h + random.uniform(0, 600)) for h in random.permutation([-4, -3, -2.5, 2.5, 3, 4])]
    return next((at for at in times if 35 < site.place("Sun", at)[1] < 72), None)


def _zenith_pairs(site, method, events, random):
    rows, keys = [], {"level_value": 2} | ({"micrometer_value": 80} if method == "talcott" else {})
    for pair in zip(events[::2], events[1::2], strict=True):
        zenith = np.mean([e["zenith_setting_deg"] for e in pair])
        telescope = Telescope(site, zenith, tuple(random.normal(0, 6, 2)))
        for e in pair:
            target, at, label = e["target"], moment(e["utc"]), {"set": e["set"]}
            if method == "sterneck":
                rows.append(
                    label | {"at": at, "target": target, "zenith": site.point(target, at, zenith=True)["zenith"]}
                )
            elif method == "talcott":
                rows.append(label | telescope.bisect(target, at))
            else:
                rows += [label | telescope.through(target, at, h) | {"thread": k} for k, h in ((1, 40), (2, -40))]
    if method in ("zinger", "pevtsov"):
        keys["horizontal_threads"] = "40, -40"
    return rows, {} if method == "sterneck" else keys


def _observe(kind, site, date, random, azimuth):
    method, _, how = kind.partition(" ")
    evening = later(moment(f"{date}T22:00"), -240 * site.lon + random.uniform(0, 3000))
    star = "Polaris" if site.lat > 15 else site.stars(evening, 55, 70, 1)[0]

    def planned(**limits):
        return site.plan(method, date, clock="local-mean", start="21:00", end="01:00", **limits).to_json()["events"]

    if how.startswith("Sun") or method in ("azimuth-by-altitude", "sextant"):
        if (start := sun_time(site, date, random)) is None:
            return None, {}
        if method == "sextant":
            rows = [site.distance(later(start, s), azimuth, 88.0, "near") for s in (0, 100, 200, 1800, 1900)]
            return rows, {"mark_altitude": 2, "mark_azimuth": round(azimuth), "mark": "M"}
        limbs = {"Sun one-limb": ("left", "left"), "Sun": ("left", "right")}.get(how, ("upper", "lower"))
        return _sets(site, random, azimuth, "Sun", start, limbs, method != "azimuth"), {}
    if method == "azimuth":
        return _sets(site, random, azimuth, star, evening, zenith=how == "both-circles"), {}
    if method == "collimated-azimuth":
        marks = (("T", 12.5), ("M", azimuth))
        return [site.mark(n, a, f, 30 * k) | {"set": k} for k in (1, 2) for f in (1, -1) for n, a in marks], {
            "known_azimuth": "T = 12.500000"
        }
    if method == "transit-azimuth":
        plane, rows = site.place(star, evening)[0], []
        for k, face in enumerate((1, 1, -1, -1)):
            row = site.point(star, later(evening, 12.1 * k - 20), face, tilt=2.0)
            seen = site.place(star, row["at"], refracted=True)
            rows += [row | {"hz": "", "offset": site.sight(*seen[:2], plane, face, 2.0)}]
            rows += [
                {
                    "target": "mark:M",
                    "face": row["face"],
                    "tilt": 0,
                    "offset": site.sight(plane + 0.05, 90, plane, face),
                }
            ]
        return rows, {"truth": plane + 0.05}
    if method == "digressions":
        event = site.plan(method, date, target="all", mag=3).to_json()["events"][0]
        side = np.sign(np.sin(np.radians(event["azimuth_deg"])))
        at = _extreme(
            lambda t: -side * np.sin(np.radians(site.place(event["target"], t)[0])), moment(event["utc"]), 900
        )
        return [
            site.point(event["target"], at) | {"side": event["side"], "at": None, "date": at.date()},
            site.mark("M", azimuth),
        ], {}
    if method == "culmination":
        at = _extreme(lambda t: site.place("Sun", t)[1], later(moment(f"{date}T12:00"), -240 * site.lon), 2000)
        return [site.point("Sun", at, limb="left") | {"at": None, "date": at.date()}, site.mark("M", azimuth)], {}
    if method == "corresponding-altitudes":
        events, rows = site.plan(method, date).to_json()["events"], []
        for e in events:
            zenith = next(other["zenith_setting_deg"] for other in events if other["set"] == e["set"])
            rows.append(site.point("Sun", site.at_zenith("Sun", moment(e["utc"]), zenith, 200)) | {"set": e["set"]})
        return [*rows, site.mark("M", azimuth)], {}
    if method in ("altitudes", "horizontal-angles"):
        rows = [
            site.point(name, later(evening, 97.3 * k), (-1) ** k, 20, zenith=method == "altitudes")
            for k, name in enumerate(site.stars(evening, 25, 60, 8))
        ]
        return [row | {"hz": ""} if method == "altitudes" else row for row in rows], {}
    if method == "almucantar-pairs":
        return [
            site.point(e["target"], moment(e["utc"]), 1, 37.0 * e["set"], round(random.normal(0, 3), 1))
            | {"set": e["set"]}
            for e in planned()
        ], {}
    if method in ("zinger", "pevtsov", "talcott", "sterneck"):
        return _zenith_pairs(site, method, planned()[:10], random)
    if method == "meridian-altitudes":
        at = site.transit("Sun", later(moment(f"{date}T12:00"), -240 * site.lon), 0, within=2000)["at"]
        azimuth, zenith = site.place("Sun", at)[0], site.point("Sun", at, limb="lower", zenith=True)["zenith"]
        row = {"date": at.date(), "target": "Sun", "limb": "lower", "zenith": zenith}
        return [row | {"side": "south" if 90 < azimuth < 270 else "north"}] * bool(zenith > 5), {}
    if method == "equal-altitudes":
        return [
            {"at": site.at_zenith(e["target"], moment(e["utc"]), 30, 100), "target": e["target"], "set": e["set"]}
            for e in planned(sets=2)
        ], {}
    events = planned(**{"sets": 2} if method == "meridian-transits" else {})
    return [
        site.transit(
            e["target"], moment(e["utc"]), e.get("plane_deg", 0), _face(e), round(random.normal(0, 3), 1), 0, 200
        )
        | {"set": e["set"]}
        for e in events
    ], {}


KINDS = (
    "azimuth", "azimuth both-circles", "azimuth Sun", "azimuth Sun one-limb", "azimuth-by-altitude", "digressions",
    "culmination", "transit-azimuth", "collimated-azimuth", "sextant", "corresponding-altitudes", "meridian-transits",
    "altitudes", "equal-altitudes", "horizontal-angles", "almucantar-pairs", "vertical-pairs", "zinger", "pevtsov",
    "talcott", "sterneck", "meridian-altitudes",
)  # fmt: skip


@functools.lru_cache(maxsize=64)
def exact(kind, seed):
    """A book with no errors, at a random station and date."""
    random = np.random.default_rng([seed, *kind.encode()])
    while True:
        lat, lon = random.uniform(12, 54) * random.choice([-1, 1]), random.uniform(5, 175) * random.choice([-1, 1])
        site = Site(round(lat, 5), round(lon, 5), collimation=0)
        date, azimuth = dt.date(2015, 1, 1) + dt.timedelta(int(random.integers(3300))), random.uniform(0, 360)
        try:
            rows, keys = _observe(kind, site, str(date), random, azimuth)
        except (starpair.NoProgrammeError, ValueError):
            continue
        if rows:
            break
    truth = {"latitude": site.lat, "longitude": site.lon, "mark": keys.pop("truth", azimuth)}
    header = site.header | SIGMAS | {"method": kind.split()[0], "pressure": 1013.25, "temperature": 10} | keys
    return Night(site, [{k: v for k, v in row.items() if v is not None} for row in rows], header, truth)


def _bisection_s(night, row, across):
    """Where nothing is read, the errors of pointing and tilt show in the time at which the thread is crossed."""
    if any(row.get(column, "") != "" for column in ("hz", "zenith", "distance", "offset", "micrometer")):
        return 0
    now, soon = (night.site.place(row["target"], later(row["at"], seconds)) for seconds in (0, 1))
    if night.header["method"] in ("vertical-pairs", "meridian-transits"):
        return across / abs(arcsec(soon[0], now[0]))
    return np.hypot(1, 0.5) / abs(arcsec(soon[1], now[1]))


def noisy(kind, seed, random=None, rough=1):
    """With the budget's errors, times `rough`, on each time and reading."""
    night, random = exact(kind, seed), random or np.random.default_rng(seed)
    rows = []
    for row in map(dict, night.rows):
        zenith = np.radians(night.site.place(row["target"], row["at"])[1] if "at" in row else 90)
        across = np.hypot(1 / np.sin(zenith), 0.5 / np.tan(zenith))
        for column, sigma in (("hz", np.hypot(across, 1)), ("zenith", 1.5), ("distance", 1.5), ("offset", 3600 * 1.1)):
            if row.get(column, "") != "":
                row[column] += random.normal(0, rough * sigma) / 3600
        if "micrometer" in row:
            row["micrometer"] += random.normal(0, rough * 1.1) / 80
        if "at" in row:
            row["at"] = later(row["at"], random.normal(0, rough * np.hypot(0.1, _bisection_s(night, row, across))))
        rows.append(row)
    return Night(night.site, rows, night.header, night.truth)


def _times(night, change):
    rows = [row | {"at": change(row["at"])} if "at" in row else row for row in night.rows]
    return rows if any("at" in row for row in rows) else None


def _cells(night, column, change):
    rows = [row | {column: change(row[column])} if row.get(column) else row for row in night.rows]
    return rows if rows != night.rows else None


def _days(night, days):
    return _times(night, lambda at: later(at, 86400 * days)) or _cells(night, "date", lambda d: d + dt.timedelta(days))


def _exchanged(night):
    first = next(
        (row["at"].date() if "at" in row else row["date"] for row in night.rows if {"at", "date"} & set(row)), None
    )
    dates = {row["at"].date() if "at" in row else row.get("date", first) for row in night.rows}
    if len(dates) == 1 and first and first.day <= 12 and first.day != first.month:
        return _days(night, (first.replace(month=first.day, day=first.month) - first).days)


def _adjusts_zeniths(night):
    return night.header["method"] in ("altitudes", "azimuth-by-altitude", "sterneck") or None


def _zenith_point(night):
    return _adjusts_zeniths(night) and _cells(night, "zenith", lambda z: (z + 0.5) % 360)


def _doubled(night):
    """By sextant, but under the heading `altitude`."""
    if night.header["method"] == "altitudes":
        rows = [r | {"zenith": min(r["zenith"], 360 - r["zenith"])} for r in night.rows]
        return [r | {"face": "", "zenith": "", "altitude": 180 - 2 * r["zenith"]} for r in rows if r["zenith"] > 45]


def _airless(night):
    def freed(row):
        seen = min(row["zenith"], 360 - row["zenith"])
        return row["zenith"] + np.sign(180 - row["zenith"]) * (seen - night.site.refract(seen))

    return _adjusts_zeniths(night) and [row | {"zenith": freed(row)} if "at" in row else row for row in night.rows]


_OPPOSITE = {"left": "right", "upper": "lower", "near": "far", "east": "west", "north": "south"}
_OPPOSITE |= {second: first for first, second in _OPPOSITE.items()}
# Each slip: the assumption that it breaks, words that name it, and the spoilt rows or header keys.
SLIPS = {
    "summer time": ("zone", "time zone|hours wrong|half an hour", lambda n: _times(n, lambda at: later(at, 3600))),
    "half an hour": ("zone", "time zone|half an hour", lambda n: _times(n, lambda at: later(at, -1800))),
    "no pm": ("zone", "'pm'|twelve hours|hours wrong", lambda n: _times(n, lambda at: later(at, -43200))),
    "one second": ("clock", "clock", lambda n: _times(n, lambda at: later(at, 1))),
    "a day late": ("date", "date is a day", lambda n: _days(n, 1)),
    "day and month": ("date", "day and month", _exchanged),
    "opposite limb": ("limb", "limb", lambda n: _cells(n, "limb", _OPPOSITE.get)),
    "limb unwritten": ("limb", "limb", lambda n: _cells(n, "limb", lambda _: "")),
    "other side": ("side", "side", lambda n: _cells(n, "side", _OPPOSITE.get)),
    "latitude's sign": ("latitude", "latitude", lambda n: {"latitude": -n.site.lat}),
    "longitude's sign": ("longitude", "longitude", lambda n: {"longitude": -n.site.lon}),
    "anticlockwise": ("circle", "anticlockwise", lambda n: _cells(n, "hz", lambda hz: 360 - hz)),
    "tilt's sign": ("tilt", "tilt", lambda n: _cells(n, "tilt", lambda tilt: -tilt)),
    "inverted face as I": ("circle", "face", lambda n: _cells(n, "face", lambda _: "I")),
    "zenith point": ("circle", "zenith", _zenith_point),
    "double altitude": ("circle", "double", _doubled),
    "refraction applied": ("refraction", "refraction", _airless),
    "azimuth from south": (
        "circle",
        "from south",
        lambda n: (
            {"mark_azimuth": (round(n.truth["mark"]) + 180) % 360}
            if n.rows[-1]["target"] == "mark:M" and "hz" in n.rows[-1]
            else None
        ),
    ),
    "threads reversed": ("threads", "threads", lambda n: _cells(n, "thread", lambda k: 3 - k)),
    "level's ends": (
        "level",
        "level's ends",
        lambda n: (
            _cells(n, "level-front", lambda _: 0)
            and [r | {"level-front": r["level-back"], "level-back": r["level-front"]} for r in n.rows]
        ),
    ),
    "micrometer's sense": ("micrometer", "micrometer", lambda n: _cells(n, "micrometer", lambda turns: 30 - turns)),
}


def outcome(night, slip):
    """What becomes of the book with this slip: named, refused, unchecked, harmless or silently wrong; or None."""
    assumption, words, spoil = SLIPS[slip]
    change = spoil(night)
    if change is None:
        return None
    rows, keys = (night.rows, change) if isinstance(change, dict) else (change, {})
    try:
        result = starpair.reduce(book(rows, **night.header | keys)).to_json()
    except starpair.StarpairError as error:
        return "named" if re.search(f"Probably.*({words})", str(error)) else "refused"
    if any(re.search(f"Probably.*({words})", text) for text in result["warnings"] if "blunder test" not in text):
        return "named"
    if assumption in ("zone", "clock"):  # a clock's error is then the very result
        result.pop("clock_corrections", None)
    errors, clean = night.errors(result), night.errors(starpair.reduce(night.book()).to_json())
    if all(error <= interval + own for (error, interval), (own, _) in zip(errors, clean, strict=False)):
        return "harmless"
    listed = [entry["moves_arcsec"] for entry in result["unchecked"] if entry["assumption"] == assumption]
    return (
        "unchecked"
        if listed and all(error < 1.1 * listed[0] + 2 * interval for error, interval in errors)
        else "silently wrong"
    )


def accused(result):
    return any("Probably" in text and "blunder test" not in text for text in result.warnings)
