"""The two shapes in which the JSON gives an angle."""

from __future__ import annotations

from spherics.units import ARCSEC


def angle(degrees: float, sigma: float | None) -> dict[str, float | None]:
    """`sigma` is in radians, or None if it cannot be known."""
    return {"deg": float(degrees), "sigma_arcsec": None if sigma is None else float(sigma / ARCSEC)}


def small_angle(radians: float, sigma: float | None) -> dict[str, float | None]:
    return {"arcsec": float(radians / ARCSEC), "sigma_arcsec": None if sigma is None else float(sigma / ARCSEC)}
