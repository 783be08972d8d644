"""The form of a night's field book: its keys, and the columns that are read. What pointings give depends on both."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from notation import fieldbook_keys
from notation.angles import format_hemisphere
from planner.event import Event
from planner.night import Night
from planner.pointing_settings import clock_correction_s
from planner.preanalysis import Form, Prediction, StandardErrors

HeaderLines: TypeAlias = list[tuple[str, object]]  # keys and values; an empty value is for the observer to fill in


class BookForm(NamedTuple):
    """What a method adds to the keys and columns that every book has."""

    columns: tuple[str, ...]
    keys: tuple[tuple[str, object], ...] = ()

    def at(self, night: Night) -> Form:
        """A prediction takes the position as exact."""
        return tuple((key, str(value)) for key, value in (*header_of(night, exact=True), *self.keys)), self.columns

    def predict(self, night: Night, pointings: Sequence[Event], with_observed: bool = True) -> Prediction | None:
        return night.request.preanalysis(night.sky, self.at(night), pointings, with_observed)

    def standard_errors(self, night: Night, pointings: Sequence[Event], with_observed: bool = True) -> StandardErrors:
        """The observations' standard errors; none, unless the pointings determine the method's unknowns."""
        prediction = self.predict(night, pointings, with_observed)
        return dict(prediction.predicted) if prediction else {}


def header_of(night: Night, exact: bool = False) -> HeaderLines:
    """The keys that every method's book has. A value of None leaves its key out."""
    request = night.request
    limits = night.limits
    in_full = (
        format_hemisphere(request.lat_deg, "NS", 4, marks=False),
        format_hemisphere(request.lon_deg, "EW", 4, marks=False),
    )
    # A rough position keeps its few digits, so that the budget shows it if the observer writes no better one.
    latitude, longitude = in_full if exact else request.rough_position or in_full
    keys = {
        "format": fieldbook_keys.FORMAT,
        "station": limits.station or None,
        "latitude": latitude,
        "longitude": longitude,
        "height": f"{request.height_m:g}",
        "coordinates": limits.coordinates or "",
        "crs": limits.crs or "",
        "geoid": limits.geoid or "",
        "method": request.method,
        "clock": request.clock.name,
        "sigma-pointing": night.budget.pointing_arcsec,
        "sigma-time": night.budget.time_s,
        "sigma-circle": night.budget.circle_arcsec,
        "sigma-tilt": night.budget.tilt_arcsec,
        "angles": None if limits.angles == "dms" else limits.angles,
        "sigma-star": limits.sigma_star,
        "sigma-clock": limits.sigma_clock,
        "clock-correction": round(clock_correction_s(night), 4) or None,
        "dut1": limits.dut1,
        "pressure": limits.pressure,
        "temperature": limits.temperature,
        "humidity": limits.humidity,
        "tolerance": None if exact else limits.tolerance,
    }
    header: HeaderLines = [(key, value) for key, value in keys.items() if value is not None]
    for mark in night.marks():
        if mark.azimuth_deg is not None:
            header.append(("mark-azimuth", f"{mark.name} = {mark.azimuth_deg:.7f}d"))
    return header
