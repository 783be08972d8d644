"""A user's own star table: CSV and workbooks are read as field books are, and the rest by astropy.table."""

from __future__ import annotations

import contextlib
import io
import os
import re
import unicodedata
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from catalogs.star_names import find_bundled
from catalogs.stars import ROW, Catalogue, bundled
from notation import xml_limits
from notation.errors import Fault, StarpairError, TooLargeError, listed, near_words, note
from notation.table_files import InputFile, read_grid
from spherics.units import Array

if TYPE_CHECKING:
    from astropy.table import Column, Table


class _Field(NamedTuple):
    unit: str
    low: float  # the limits of a sane value
    high: float
    names: str  # that tables give it


_NUMBERS = {
    "ra_deg": _Field("deg", 0, 360, "ra_deg ra ra_icrs raj2000 radeg"),
    "dec_deg": _Field("deg", -90, 90, "dec_deg dec de de_icrs dej2000 decj2000 dedeg"),
    "pmra_mas_yr": _Field("mas/yr", -11000, 11000, "pmra_mas_yr pmra pm_ra_cosdec"),
    "pmdec_mas_yr": _Field("mas/yr", -11000, 11000, "pmdec_mas_yr pmdec pmde pm_dec"),
    "parallax_mas": _Field("mas", -100, 1000, "parallax_mas parallax plx"),
    "radial_km_s": _Field("km/s", -1000, 1000, "radial_km_s radial_velocity rv"),
    "epoch": _Field("yr", 1800, 2100, "epoch ref_epoch"),
    "magnitude": _Field("mag", -2, 25, "magnitude mag vmag v phot_g_mean_mag gmag"),
    "sigma_mas": _Field("arcsec", 0, 3600, "sigma_arcsec sigma"),
}
_NAMES = "name target star designation hip source_id id"
_ASSUMED_SIGMA_MAS = 50.0
_REQUIRED = ("ra_deg", "dec_deg", "pmra_mas_yr", "pmdec_mas_yr", "epoch")
_NEEDS = (
    "A star table needs rows with name, ra_deg, dec_deg (ICRS), pmra_mas_yr (times cos dec), pmdec_mas_yr "
    "and epoch (the Julian year of the place)."
)
_FORMATS = {
    ".csv": None, ".tsv": None, ".xlsx": None, ".ecsv": "ascii.ecsv", ".fits": "fits", ".fit": "fits",
    ".vot": "votable", ".votable": "votable", ".xml": "votable",
}  # fmt: skip


def load_catalogue(source: str | os.PathLike[str] | Table | None = None) -> Catalogue:
    """The bundled catalogue, with the stars of a file or an astropy Table added. Those of the same name replace it."""
    if source is None:
        return bundled()
    file = Path(source).name if isinstance(source, str | Path) else "the star table"
    try:
        rows = _rows(_read(Path(source)) if isinstance(source, str | Path) else source)
    except StarpairError as error:
        raise StarpairError(*(replace(fault, file=file) for fault in error.faults)) from None
    base = bundled()
    replaced = {}
    for i, label in enumerate(rows["label"]):
        with contextlib.suppress(StarpairError):
            if (old := find_bundled(label)) is not None:
                replaced[old] = len(base.rows) + i
                rows["hip"][i] = base.rows["hip"][old]
    return Catalogue(np.concatenate([base.rows, rows]), f"{file}, then {base.version}", replaced)


def _key(heading: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", heading.lower()))


def _read(path: Path) -> Table:
    from astropy.table import Table

    if path.suffix.lower() not in _FORMATS:
        raise StarpairError("Its type is not known.", cure=f"Use one of {', '.join(_FORMATS)}.")
    form = _FORMATS[path.suffix.lower()]
    try:
        source = InputFile.open(path)
        if form is None:
            return _typed(source)
        if form == "votable":
            xml_limits.surveyed(source.data)
    except TooLargeError as error:
        raise StarpairError(error.faults[0].statement, cure="Keep only the stars that you need.") from None
    data = source.text(lambda _: None).splitlines() if form == "ascii.ecsv" else io.BytesIO(source.data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return Table.read(data, format=form)
    except Exception as error:  # each of Astropy's readers has errors of its own
        cause = str(error).partition("\n")[0]
        raise StarpairError(
            f"It cannot be read as a star table ({cause}).", cure="Check the file and its type."
        ) from None


def _typed(source: InputFile) -> Table:
    """A CSV file or workbook as a table of text."""
    from astropy.table import Table

    known = {name for spec in _NUMBERS.values() for name in spec.names.split()}

    def is_heading(cells: list[str]) -> bool:
        return len(known & set(map(_key, cells))) > 1 and not cells[0].startswith("#")

    grid = read_grid(source, is_heading, warn=lambda _: None)
    if grid is None:
        raise StarpairError(f"No row of column names was found. {_NEEDS}")
    (_, heading), *body = grid.table
    places = {name.strip(): i for i, name in enumerate(heading) if name.strip()}
    if len({_key(name) for name in places}) < sum(bool(name.strip()) for name in heading):
        raise StarpairError("Two columns have the same name.", cure="Remove or rename one.")
    rows = [(line, cells) for line, cells in body if not cells[0].lstrip().startswith("#")]
    for line, cells in rows:
        if "".join(cells[max(places.values()) + 1 :]).strip():
            raise StarpairError(Fault("It has more cells than there are columns. Look for a stray comma.", line=line))
    table = {name: [cells[i].strip() if i < len(cells) else "" for _, cells in rows] for name, i in places.items()}
    numbers = "".join("".join(cells) for name, cells in table.items() if _key(name) in known)
    if "," in numbers and "." in numbers:
        raise StarpairError(
            "Its numbers have both commas and points.", cure="Use one decimal mark, and none for thousands."
        )
    return Table(table)


def _rows(table: Table) -> Array:
    """As the catalogue keeps them."""
    columns = {_key(name): name for name in table.colnames}

    def column(names: str) -> str | None:
        return next((columns[name] for name in names.split() if name in columns), None)

    found = {ours: column(spec.names) for ours, spec in _NUMBERS.items()}
    named = column(_NAMES)
    needed = {"name": named} | {ours: found[ours] for ours in _REQUIRED} | {"rows": len(table)}
    missing = [what for what, present in needed.items() if not present]
    if missing or not named:
        raise StarpairError(f"It lacks {listed(missing)}. {_NEEDS}")
    _refuse_misspelt(columns, [ours for ours in ("parallax_mas", "radial_km_s", "sigma_mas") if not found[ours]])
    rows = np.zeros(len(table), ROW)
    rows["own"] = True
    rows["sigma_mas"] = _ASSUMED_SIGMA_MAS
    for ours, theirs in found.items():
        if theirs:
            values = _numbers(table[theirs], ours)
            rows[ours] = np.where(np.isnan(values), rows[ours], values * (1000 if ours == "sigma_mas" else 1))
    rows["parallax_mas"] = np.maximum(rows["parallax_mas"], 0)
    names = [" ".join(unicodedata.normalize("NFC", text).split()) for text in _texts(table[named])]
    if "" in names:
        raise StarpairError(
            note("option", f"Star {names.index('') + 1} has no name.", "Give each star its own.", column=named)
        )
    rows["label"] = [("HIP " if _key(named) == "hip" else "") + name for name in names]
    if len(set(rows["label"])) < len(rows):
        raise StarpairError(note("option", "Two rows have the same name.", "Give each star its own.", column=named))
    return rows


def _stem(key: str) -> str:
    stem, _, _ = key.partition("_")
    return stem


def _refuse_misspelt(columns: dict[str, str], absent: list[str]) -> None:
    """Other columns are passed over, but not one that was meant to be a figure which moves or weights the star."""
    for ours in absent:
        unit, _, _, names = _NUMBERS[ours]
        usual, *_ = names.split()
        stems = [_stem(name) for name in names.split()]
        for key, written in columns.items():
            if near_words(_stem(key), stems, likeness=0.85) and not re.search("err|corr", key):
                message = f"It is not a known column. Call it {usual} and give it in {unit}, or remove it."
                raise StarpairError(Fault(message, column=written))


def _texts(column: Column) -> list[str]:
    return ["" if value is np.ma.masked else str(value) for value in column]


def _float(text: str) -> float:
    plain = text.strip().removeprefix("J").replace(",", ".").replace("\u2212", "-")
    if "_" in plain:  # float() would join the digits on either side
        raise ValueError(text)
    return np.nan if plain.lower() in ("", "null", "--") else float(plain)


def _numbers(column: Column, ours: str) -> Array:
    """In our unit. NaN stands for an empty cell, which only a figure that is not required may have."""
    unit, low, high, _ = _NUMBERS[ours]
    try:
        if column.dtype.kind in "USO":
            values = np.array([_float(text) for text in _texts(column)])
        else:
            values = np.ma.filled(np.ma.asarray(column).astype(float), np.nan)
        if column.unit is not None and ours not in ("epoch", "magnitude"):
            values = values * column.unit.to(unit)
    except ValueError:
        raise StarpairError(Fault(f"It must hold plain numbers in {unit}.", column=column.name)) from None
    bad = (values < low) | (values > high)
    if ours in _REQUIRED:
        bad |= np.isnan(values)
    if bad.any():
        message = f"Star {np.argmax(bad) + 1} has no value from {low} to {high} {unit}. Mend it or remove the star."
        raise StarpairError(Fault(message, column=column.name))
    return np.asarray(values)
