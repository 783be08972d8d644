"""Each job beside its yardstick. Times are the best of several runs."""

from __future__ import annotations

import compileall
import datetime as dt
import itertools
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import starpair
from catalogs import DATA
from catalogs.bodies import MOON, SUN
from catalogs.stars import bundled
from catalogs.topocentric import Station
from planner.crossings import Crossings, through_plane
from planner.methods import METHOD_NAMES
from starpair.api.inputs import sky
from tests.kernel import with_the_moon
from tests.witness import Site, book

LAT, LON, START_S = 52.3811, 13.0667, 7.555e8
END_S = START_S + 14 * 3600
# A child reports its own peak, so that this process's memory is not counted in it.
_MEASURED = """
import atexit, re, runpy, sys
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1], file=sys.stderr))
runpy.run_module("starpair", run_name="__main__")
"""


def best(work: Callable[[], Any], runs: int = 5) -> tuple[float, Any]:
    timed = []
    for _ in range(runs):
        start, result = time.perf_counter(), work()
        timed.append(time.perf_counter() - start)
    return min(timed), result


def command(*words: object, runs: int = 5) -> tuple[float, float]:
    """Seconds and megabytes of a whole process."""
    line = [sys.executable, "-c", _MEASURED, *map(str, words)]
    seconds, done = best(lambda: subprocess.run(line, capture_output=True, check=True), runs)
    return seconds, int(done.stderr.split()[-1]) / 1000


def ours(stars: Any, planes: tuple[float, ...]) -> list[Crossings]:
    tracks = sky(None, None).tracks(stars, (START_S + END_S) / 2)
    return [through_plane(tracks, Station(*np.radians([LAT, LON])), plane, START_S, END_S) for plane in planes]


def crossings() -> None:
    from skyfield.api import Star, load_file, wgs84
    from skyfield.searchlib import find_discrete

    rows, ts = bundled().rows, sky(None, None).orientation.timescale
    stars = np.argsort(rows["magnitude"])[:2000]
    seconds, found = best(lambda: ours(stars, (np.pi / 4, -np.pi / 4)))
    here = load_file(DATA / "de440.bsp")["earth"] + wgs84.latlon(LAT, LON)

    def search(row: Any) -> Any:
        star = Star(
            ra_hours=row["ra_deg"] / 15, dec_degrees=row["dec_deg"], ra_mas_per_year=row["pmra_mas_yr"],
            dec_mas_per_year=row["pmdec_mas_yr"], parallax_mas=row["parallax_mas"], epoch=2448349.0625,
        )  # fmt: skip

        def quadrant(t: Any) -> Any:
            return (here.at(t).observe(star).apparent().altaz()[1].degrees + 45) // 90 % 4

        quadrant.step_days = 0.02  # type: ignore[attr-defined]
        return (
            find_discrete(*(ts.tt_jd(2451545 + s / 86400) for s in (START_S, END_S)), quadrant)[0].tt - 2451545
        ) * 86400

    slow, searched = best(lambda: [search(rows[i]) for i in stars], 1)
    target, tt_s = (np.concatenate([plane[k] for plane in found]) for k in (0, 1))
    gaps = np.array(
        [np.abs(tt_s[target == i] - t).min(initial=np.inf) for i, own in zip(stars, searched, strict=True) for t in own]
    )
    print(f"  crossings of two verticals by 2,000 stars: {1000 * seconds:.0f} ms; find_discrete {slow:.1f} s")
    print(
        f"    {slow / seconds:.0f} times faster; {len(tt_s)} events to its {len(gaps)}, "
        f"of which {(gaps > 30).sum()} missed"
    )


def transits() -> None:
    from astroplan import Observer
    from astropy import units
    from astropy.coordinates import SkyCoord
    from astropy.time import Time
    from astropy.utils import iers

    iers.conf.auto_download, iers.conf.auto_max_age = False, None
    rows = bundled().rows
    stars = np.argsort(rows["magnitude"])[:2000]
    observer = Observer(longitude=LON * units.deg, latitude=LAT * units.deg)
    targets = SkyCoord(rows["ra_deg"][stars], rows["dec_deg"][stars], unit="deg")
    start = Time(2451545 + START_S / 86400, format="jd", scale="tt")
    slow, _ = best(lambda: observer.target_meridian_transit_time(start, targets, which="next"), 2)
    seconds, _ = best(lambda: ours(stars, (0.0,)))
    print(
        f"  meridian transits of 2,000 stars: {1000 * seconds:.0f} ms; astroplan {slow:.2f} s; "
        f"{slow / seconds:.0f} times faster"
    )


def commands() -> None:
    # As pip does on installing, and did for the yardstick.
    for package in ("spherics", "notation", "catalogs", "planner", "reduction", "starpair"):
        compileall.compile_dir(Path(__file__).parent.parent / package, quiet=1)
    imports, _ = best(lambda: subprocess.run([sys.executable, "-c", "import skyfield.api, pandas"], check=True))
    print(f"  importing Skyfield and pandas, the yardstick: {imports:.2f} s")
    night = ("--lat", LAT, "--lon", LON, "--date", "2026-12-21")
    potsdam = Path(__file__).parent.parent / "examples" / "potsdam-1924-almucantar-5-nights.csv"
    with tempfile.TemporaryDirectory() as folder:
        jobs: dict[str, tuple[object, ...]] = {
            "--help": ("--help",),
            "a winter night to magnitude 6": ("plan", "almucantar-pairs", *night, "--mag", 6, "--json"),
            "the same with --out": ("plan", "almucantar-pairs", *night, "--mag", 6, "--out", folder),
            "the five Potsdam nights": ("reduce", potsdam, "--json"),
            "the same with --out ": ("reduce", potsdam, "--out", folder),
            "all methods compared": ("plan", *night),
            **{name: ("plan", name, *night, "--json") for name in METHOD_NAMES},
        }
        for name, words in jobs.items():
            seconds, megabytes = command(*words)
            print(f"  {name.strip()}: {seconds:.2f} s, {seconds / imports:.1f} times that; {megabytes:.0f} MB")


def almanac() -> None:
    from skyfield import almanac as searches
    from skyfield.api import Star, wgs84

    ts = sky(None, None).orientation.timescale
    earth = with_the_moon()["earth"]
    bodies = {SUN: with_the_moon()["sun"], MOON: with_the_moon()["moon"]}
    here, star = earth + wgs84.latlon(LAT, LON), Star(ra_hours=18.6, dec_degrees=38.8, ra_mas_per_year=200)
    days = [dt.datetime(2024, 1, 1, 21, tzinfo=dt.UTC) + dt.timedelta(weeks=k) for k in range(100)]

    def side_by_side(name: str, moments: list[dt.datetime]) -> None:
        mine, theirs = iter(moments), iter(moments)
        seconds, _ = best(lambda: starpair.where("Vega", lat=LAT, lon=LON, at=next(mine)), len(moments))
        slow, _ = best(lambda: here.at(ts.from_datetime(next(theirs))).observe(star).apparent().altaz(), len(moments))
        print(f"  one where, {name}: {1000 * seconds:.1f} ms; Skyfield's own call {1000 * slow:.1f} ms")

    side_by_side("weeks apart", days)
    side_by_side("minutes apart", [days[0] - dt.timedelta(minutes=k) for k in range(100)])

    def search() -> None:
        span = ts.utc(2026), ts.utc(2027)
        for body in (bodies[SUN], bodies[MOON]):
            for find in (searches.find_risings, searches.find_settings, searches.find_transits):
                find(here, body, *span)
        for find, degrees in itertools.product((searches.find_risings, searches.find_settings), (-6, -12, -18)):
            find(here, bodies[SUN], *span, horizon_degrees=degrees)

    def stepwise() -> None:
        span, place = (ts.utc(2026), ts.utc(2027)), wgs84.latlon(LAT, LON)
        named = {"earth": earth, "sun": bodies[SUN]}
        searches.find_discrete(*span, searches.dark_twilight_day(named, place))
        searches.find_discrete(*span, searches.risings_and_settings(named, bodies[MOON], place))
        for body in (SUN, MOON):
            searches.find_discrete(*span, searches.meridian_transits(named, bodies[body], place))

    years = iter(range(2020, 2030))
    seconds, _ = best(lambda: starpair.almanac(lat=LAT, lon=LON, date=f"{next(years)}-01-01", days=365))
    print(f"  a year's almanac: {1000 * seconds:.0f} ms")
    for name, work in (("find_discrete", stepwise), ("find_risings and its kin", search)):
        slow, _ = best(work, 2)
        print(f"    {slow / seconds:.0f} times faster than Skyfield's {name}, {slow:.2f} s")


def long_book(count: int) -> str:
    """One night's pairs again every sidereal day, each night with its own clock correction."""
    planned = starpair.plan("almucantar-pairs", lat=LAT, lon=LON, date="2015-12-21", clock="sidereal").fieldbook().text
    head, table = planned.split("date,", 1)
    heading, *rows = f"date,{table}".splitlines()
    lines = []
    for night in range(count // len(rows) + 1):
        for row in rows:
            *cells, at, note = row.split(",")
            later = dt.datetime.fromisoformat(at) + dt.timedelta(seconds=86164.09 * night)
            lines.append(",".join([*cells, later.isoformat(), note]))
    return starpair.simulate(starpair.FieldBook(head + "\n".join([heading, *lines[:count]])), 1).text


def reductions() -> None:
    with tempfile.TemporaryDirectory() as folder:
        first = 0.0
        for count in (1000, 10_000, 100_000):
            (path := Path(folder) / "book.csv").write_text(long_book(count), encoding="utf-8")
            seconds, megabytes = command("reduce", path, "--json", runs=3)
            first = first or seconds
            print(f"  reducing {count:,} rows: {seconds:.2f} s ({seconds / first:.1f} times 1,000), {megabytes:.0f} MB")


def marks_book(count: int) -> str:
    """Two sets on Polaris, each with a round of so many marks in both faces."""
    site = Site(LAT, LON)
    random = np.random.default_rng(26)
    rows = []
    for number, face in itertools.product((1, 2), (1, -1)):
        at = dt.datetime(2024, 3, 5, 19, 20 * number + face)
        own = [site.point("Polaris", at + dt.timedelta(seconds=seconds), face, 90 * number) for seconds in (0, 40)]
        own += [site.mark(f"M{k}", 1.1 * k, face, 90 * number) for k in range(count)]
        rows += [row | {"set": number, "hz": (row["hz"] + random.normal(0, 1.4) / 3600) % 360} for row in own]
    return book(rows, method="azimuth", **site.header).text


def marks() -> None:
    with tempfile.TemporaryDirectory() as folder:
        first = 0.0
        for count in (1, 30, 100, 300):
            (path := Path(folder) / "book.csv").write_text(marks_book(count), encoding="utf-8")
            seconds, _ = command("reduce", path, runs=3)
            first = first or seconds
            print(f"  reducing {count} marks: {seconds:.2f} s ({seconds / first:.1f} times one)")


def main() -> None:
    for job in (commands, almanac, reductions, marks, crossings, transits):
        job()
