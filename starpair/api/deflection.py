"""`deflection`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from notation.errors import StarpairError
from notation.formats.sky import DeflectionJson
from starpair import options
from starpair.api import inputs
from starpair.api.docstrings import described
from starpair.type_hints import Amount, AngleLike, Location, PathLike

if TYPE_CHECKING:
    from catalogs.geoid import FindGeoid


@described(options.DEFLECTION)
def deflection(
    *,
    lat: AngleLike | None = None,
    lon: AngleLike | None = None,
    height: Amount | None = None,
    location: Location | None = None,
    geoid: PathLike = "egm2008",
) -> DeflectionJson:
    """The deflection of the vertical at a geodetic position, from the slope of a geoid.

    The answer's `xi` (north) and `eta` (east) are in arcseconds, each with its standard error.

    Example:
        starpair.deflection(lat=52.3811, lon=13.0667)["eta"]["arcsec"]
    """
    from catalogs.geoid import open_geoid

    return deflection_by(open_geoid, inputs.position(lat, lon, height, location), os.fspath(geoid))


def deflection_by(find_geoid: FindGeoid, place: inputs.GivenPosition, geoid: str) -> DeflectionJson:
    model = inputs.option("geoid", lambda text: find_geoid(text, Path()), geoid)
    if model is None:
        raise StarpairError("With no geoid there is no deflection to give.", cure="Name egm2008 or a grid.")
    found = model.deflection(*place)
    return {"format": "starpair-deflection/1", **found.to_json(), "warnings": [found.remark] if found.remark else []}
