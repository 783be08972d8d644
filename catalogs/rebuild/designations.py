"""Names and designations, from d3-celestial's tables."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from catalogs.star_names import fold
from notation.bayer_letters import GREEK

_GENITIVES = {"Cru": "Crucis", "CrA": "Coronae Australis"}  # wrong in the source
_BAYER = {20535: "υ3"}  # "undefined3" in the source
# The source gives some proper names to several stars. The brightest keeps it, except for these, named by the IAU.
_OWNERS = {"Atik": 17448, "Castula": 4422, "Angetenar": 13288, "Beemim": 20535, "Terebellum": 98066}
_LABELLED_BY_NAME = 2.1  # stars at least this bright go by their proper names


def build_constellations(features: Sequence[Mapping[str, Any]]) -> list[dict[str, str]]:
    rows = {
        f["id"]: {
            "abbreviation": f["id"],
            "name": "Serpens" if f["id"] == "Ser" else f["properties"]["name"].replace("Austrina", "Australis"),
            "genitive": _GENITIVES.get(f["id"], f["properties"]["gen"]),
        }
        for f in features
    }
    return list(rows.values())


def build_names(
    source: Mapping[str, Mapping[str, str]], stars: Sequence[Mapping[str, float]]
) -> tuple[list[dict[str, Any]], dict[int, str]]:
    """The name table, and for each star a plain ASCII label that names it alone."""
    rows: list[dict[str, Any]] = []
    taken = set(_OWNERS)
    magnitudes = {int(star["hip"]): round(star["magnitude"], 2) for star in stars}
    for hip in sorted(magnitudes, key=lambda hip: magnitudes[hip]):
        entry = source.get(str(hip), {})
        proper = entry.get("name", "")
        constellation = entry.get("c", "")
        if proper in taken and _OWNERS.get(proper) != hip:
            proper = ""
        taken.add(proper)
        row: dict[str, Any] = {
            "hip": hip,
            "proper": proper,
            "bayer": _BAYER.get(hip, entry.get("bayer", "")) if constellation else "",
            "flamsteed": entry.get("flam", "") if constellation else "",
            "variable": entry.get("var", "") if re.fullmatch(r"[A-Z]{1,2}|V\d+", entry.get("var", "")) else "",
            "constellation": constellation,
            "hd": re.sub(r"\D", "", entry.get("hd", "")),
        }
        if proper or constellation:
            rows.append(row)
    uses = Counter((row[kind], row["constellation"]) for row in rows for kind in ("bayer", "flamsteed"))
    uses.update((row["bayer"][0], row["constellation"]) for row in rows if row["bayer"][1:])
    labels = {hip: f"HIP {hip}" for hip in magnitudes}
    for row in rows:
        bayer, flamsteed = (row[k] if uses[row[k], row["constellation"]] == 1 else "" for k in ("bayer", "flamsteed"))
        if row["proper"] and magnitudes[row["hip"]] <= _LABELLED_BY_NAME and fold(row["proper"]).isascii():
            labels[row["hip"]] = fold(row["proper"])
        elif bayer[:1] in GREEK:
            labels[row["hip"]] = f"{GREEK[bayer[0]][0]}{bayer[1:]} {row['constellation']}"
        elif flamsteed:
            labels[row["hip"]] = f"{flamsteed} {row['constellation']}"
    return sorted(rows, key=lambda row: row["hip"]), labels
