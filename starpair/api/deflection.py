"""`deflection`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from notation.errors import StarpairError
from starpair.api import inputs
from starpair.api.inputs import PathLike

if TYPE_CHECKING:
    from catalogs.geoid import FindGeoid


def deflection(
    *, lat: Any = None, lon: Any = None, height: Any = None, location: Any = None, geoid: PathLike = "egm96"
) -> dict[str, Any]:
    """The deflection of the vertical at a geodetic position, from the slope of a geoid.

    `height` is metres above the sea, and `geoid` is `egm96` or the path of a GeoTIFF or GTX grid. The answer's `xi`
    (north) and `eta` (east) are in arcseconds, each with its standard error:

        starpair.deflection(lat=52.3811, lon=13.0667)["eta"]["arcsec"]
    """
    from catalogs.geoid import open_geoid

    return deflection_by(open_geoid, inputs.position(lat, lon, height, location), os.fspath(geoid))


def deflection_by(find_geoid: FindGeoid, place: tuple[float, float, float], geoid: str) -> dict[str, Any]:
    model = inputs.option("geoid", lambda text: find_geoid(text, Path()), geoid)
    if model is None:
        raise StarpairError("With no geoid there is no deflection to give.", cure="Name egm96 or a grid.")
    found = model.deflection(*place)
    return {"format": "starpair-deflection/1", **found.to_json(), "warnings": [found.remark] if found.remark else []}
