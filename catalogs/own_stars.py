"""A user's own star table, read through astropy.table."""

from __future__ import annotations

import contextlib
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from catalogs.names import find_bundled
from catalogs.stars import ROW, Catalogue, bundled
from spherics.errors import Fault, StarpairError
from spherics.units import Array

# Our field: its unit, the limits of a sane value, and the names that tables give it.
_NUMBERS = {
    "ra_deg": ("deg", 0, 360, "ra_deg ra ra_icrs raj2000 radeg"),
    "dec_deg": ("deg", -90, 90, "dec_deg dec de de_icrs dej2000 decj2000 dedeg"),
    "pmra_mas_yr": ("mas/yr", -11000, 11000, "pmra_mas_yr pmra pm_ra_cosdec"),
    "pmdec_mas_yr": ("mas/yr", -11000, 11000, "pmdec_mas_yr pmdec pmde pm_dec"),
    "parallax_mas": ("mas", -100, 1000, "parallax_mas parallax plx"),
    "radial_km_s": ("km/s", -1000, 1000, "radial_km_s radial_velocity rv"),
    "epoch": ("yr", 1800, 2100, "epoch ref_epoch"),
    "magnitude": ("mag", -2, 25, "magnitude mag vmag v phot_g_mean_mag gmag"),
    "sigma_mas": ("arcsec", 0, 3600, "sigma_arcsec sigma"),
}
_NAMES = "name target star designation hip source_id id"
_ASSUMED_SIGMA_MAS = 50.0
_LARGEST_BYTES = 20_000_000
_FORMATS = {
    ".csv": "ascii.csv", ".ecsv": "ascii.ecsv", ".fits": "fits", ".fit": "fits",
    ".vot": "votable", ".votable": "votable", ".xml": "votable",
}  # fmt: skip


def load_catalogue(source: Any = None) -> Catalogue:
    """The bundled catalogue, with the stars of a file or an astropy Table added. Those of the same name replace it."""
    if source is None:
        return bundled()
    file = Path(source).name if isinstance(source, str | Path) else "the star table"
    try:
        rows = _rows(_read(Path(source)) if isinstance(source, str | Path) else source)
    except StarpairError as error:
        raise StarpairError(*(Fault(fault.message, file, column=fault.column) for fault in error.faults)) from None
    base, replaced = bundled(), {}
    for i, label in enumerate(rows["label"]):
        with contextlib.suppress(StarpairError):
            if (old := find_bundled(label)) is not None:
                replaced[old], rows["hip"][i] = len(base.rows) + i, base.rows["hip"][old]
    return Catalogue(np.concatenate([base.rows, rows]), f"{file}, then {base.version}", replaced)


def _read(path: Path) -> Any:
    from astropy.table import Table

    if path.suffix.lower() not in _FORMATS:
        raise StarpairError(f"Its type is not known. Use one of {', '.join(_FORMATS)}.")
    form = _FORMATS[path.suffix.lower()]
    try:
        if path.stat().st_size > _LARGEST_BYTES:
            raise ValueError("it is larger than 20 MB")
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")
            if not form.startswith("ascii"):
                return Table.read(file, format=form)
            raw = file.read()
            lines = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig").splitlines()
            if form == "ascii.ecsv":
                return Table.read(lines, format=form)
            first = next(line for line in lines if line.strip() and not line.startswith("#"))
            return Table.read(lines, format=form, comment="#", delimiter=max(",;\t", key=first.count))
    except Exception as error:  # each of Astropy's readers has errors of its own
        raise StarpairError(f"It cannot be read as a star table ({error}). Check the file and its type.") from None


def _rows(table: Any) -> Array:
    columns = {name.strip().lower(): name for name in table.colnames}

    def column(names: str) -> str | None:
        return next((columns[name] for name in names.split() if name in columns), None)

    found = {ours: column(spec[3]) for ours, spec in _NUMBERS.items()}
    named = column(_NAMES)
    missing = [ours for ours in ("ra_deg", "dec_deg", "pmra_mas_yr", "pmdec_mas_yr", "epoch") if not found[ours]]
    if missing or not named or not len(table):
        raise StarpairError(
            f"It lacks {', '.join(missing) or 'names'}. A star table needs rows with name, ra_deg, dec_deg (ICRS), "
            "pmra_mas_yr (times cos dec), pmdec_mas_yr and epoch (the Julian year of the place)."
        )
    rows = np.zeros(len(table), ROW)
    rows["own"], rows["sigma_mas"] = True, _ASSUMED_SIGMA_MAS
    for ours, theirs in found.items():
        if theirs:
            values = _numbers(table[theirs], ours, required=ours in ("ra_deg", "dec_deg", "epoch") or "pm" in ours)
            rows[ours] = np.where(np.isnan(values), rows[ours], values * (1000 if ours == "sigma_mas" else 1))
    rows["parallax_mas"] = np.maximum(rows["parallax_mas"], 0)
    prefix = "HIP " if named.lower() == "hip" else ""
    rows["label"] = [prefix + " ".join(str(name).split()) for name in table[named]]
    if len(set(rows["label"])) < len(rows):
        raise StarpairError(Fault("Two rows have the same name. Give each star its own.", column=named))
    return rows


def _numbers(column: Any, ours: str, required: bool) -> Array:
    unit, low, high, _ = _NUMBERS[ours]
    try:
        if column.dtype.kind in "US":
            column = type(column)([re.sub("^J", "", str(v)).replace(",", ".") for v in column], name=column.name)
        values = np.ma.filled(np.ma.asarray(column).astype(float), np.nan)
        if column.unit is not None and ours not in ("epoch", "magnitude"):
            values = values * column.unit.to(unit)
    except ValueError:
        raise StarpairError(Fault(f"It must hold plain numbers in {unit}.", column=column.name)) from None
    bad = ~((values >= low) & (values <= high)) & (required | ~np.isnan(values))
    if bad.any():
        message = f"Star {np.argmax(bad) + 1} has no value from {low} to {high} {unit}. Mend it or remove the star."
        raise StarpairError(Fault(message, column=column.name))
    return np.asarray(values)
