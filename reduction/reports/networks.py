"""Results as observations for a network's adjustment, with their whole standard errors: GNU Gama's and DynAdjust's."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from notation.angles import sexagesimal
from notation.errors import StarpairError, listed
from notation.formats.result import MainAngle, MarkJson, ResultJson
from notation.text_tables import printable

_GAMA = "http://www.gnu.org/software/gama/gama-local"
_PLACES = 4  # of an arcsecond


class NetworkObservation(NamedTuple):
    station: str
    result: ResultJson


def _name(text: str) -> str:
    return " ".join(printable(text).split())


def _marks(result: ResultJson) -> list[MarkJson]:
    """An azimuth that was given is no observation of this book's."""
    return [mark for mark in result.get("marks", ()) if "given" not in mark]


def _sigma(figure: MainAngle) -> str:
    return f"{figure['total_sigma_arcsec']:.{_PLACES}f}"


def _origin(result: ResultJson) -> str:
    return f"starpair {result['versions']['starpair']}" + (", SIMULATED" if "simulated" in result else "")


def _document(root: Element) -> bytes:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'.encode()


def gama(stations: Sequence[NetworkObservation]) -> bytes:
    """Gama's azimuth counts from the grid's north. With hyphens it is in degrees, and its `stdev` in arcseconds."""
    grids = {mark["crs"] for _, result in stations for mark in _marks(result) if "grid_bearing" in mark}
    if not grids:
        raise StarpairError("Gama takes grid bearings, and none was observed.")
    if len(grids) > 1:
        raise StarpairError(f"Gama takes one grid, and these bearings are on {listed(sorted(grids))}.")
    root = Element("gama-local", xmlns=_GAMA)
    network = SubElement(root, "network", {"axes-xy": "ne", "angles": "left-handed"})
    description = SubElement(network, "description")
    observations = SubElement(network, "points-observations")
    origins = set()
    for station, result in stations:
        if marks := [mark for mark in _marks(result) if "grid_bearing" in mark]:
            origins.add(_origin(result))
            group = SubElement(observations, "obs", {"from": _name(station)})
            for mark in marks:
                _, degrees, minutes, seconds = sexagesimal(mark["grid_bearing"]["deg"], _PLACES, 360)
                ends = {"from": _name(station), "to": _name(mark["name"])}
                value = f"{degrees}-{minutes:02d}-{seconds}"
                SubElement(group, "azimuth", ends, val=value, stdev=_sigma(mark["grid_bearing"]))
    description.text = (
        f"Grid bearings on {grids.pop()}, by {'; '.join(sorted(origins))}. Add them to a network's points."
    )
    return _document(root)


class _Measurement(NamedTuple):
    kind: str
    figure: MainAngle
    mark: str | None = None
    is_ignored: bool = False


def _measurements(result: ResultJson) -> Iterator[_Measurement]:
    """A line's geodetic and astronomic azimuths are one observation, so one is marked to be ignored.

    The geodetic one is used, unless nothing is known of the deflection: the network's own geoid then does better.
    """
    used = result["assumed"].get("deflection", {})
    is_deflected = any(own["from"] != "zero" for own in used.values())
    if "latitude" in result:
        yield _Measurement("I", result["latitude"])
    if "longitude" in result:
        yield _Measurement("J", result["longitude"])
    for mark in _marks(result):
        if "geodetic_azimuth" in mark:
            yield _Measurement("B", mark["geodetic_azimuth"], mark["name"], is_ignored=not is_deflected)
        yield _Measurement("K", mark["azimuth"], mark["name"], is_ignored=is_deflected)


def dynaml(stations: Sequence[NetworkObservation]) -> bytes:
    """A value is packed as ddd.mmssssss, with a sign for south and west. `StdDev` is in arcseconds."""
    root = Element("DnaXmlFormat", type="Measurement File")
    for station, result in stations:
        for kind, figure, mark, is_ignored in _measurements(result):
            sign, degrees, minutes, seconds = sexagesimal(figure["deg"], _PLACES, 360 if mark else None)
            fields = {
                "Type": kind,
                "Source": _origin(result),
                "Ignore": "*" if is_ignored else "",
                "First": _name(station),
                "Second": mark and _name(mark),
                "Value": f"{sign}{degrees}.{minutes:02d}{seconds.replace('.', '')}",
                "StdDev": _sigma(figure),
            }
            measurement = SubElement(root, "DnaMeasurement")
            for tag, text in fields.items():
                if text is not None:
                    SubElement(measurement, tag).text = text
    if not len(root):
        raise StarpairError("DynAdjust takes a mark's azimuth, a latitude or a longitude, and none was observed.")
    return _document(root)


WRITERS: dict[str, Callable[[Sequence[NetworkObservation]], bytes]] = {"gama.gkf": gama, "dynaml.xml": dynaml}


def network_files(stations: Sequence[NetworkObservation]) -> tuple[dict[str, bytes], dict[str, str]]:
    """By their names: the files that can be made, and why each of the others cannot."""
    names = [station for station, _ in stations]
    if any("station" not in result and names.count(station) > 1 for station, result in stations):
        return {}, dict.fromkeys(WRITERS, "Stations with no name would become one point. Give each book its 'station'.")
    made = {}
    left_out = {}
    for name, write in WRITERS.items():
        try:
            made[name] = write(stations)
        except StarpairError as error:
            left_out[name] = str(error)
    return made, left_out
