"""The methods: one file each, and this list of them."""

import importlib

from reduction.method_declaration import Method

_NAMES = (
    "almucantar-pairs", "vertical-pairs", "horizontal-angles", "azimuth", "azimuth-by-altitude", "digressions",
    "culmination", "transit-azimuth", "collimated-azimuth", "corresponding-altitudes", "sextant", "meridian-transits",
    "altitudes", "equal-altitudes", "meridian-altitudes", "zinger", "pevtsov", "talcott", "sterneck",
)  # fmt: skip
METHODS: dict[str, Method] = {
    name: importlib.import_module(f"reduction.methods.{name.replace('-', '_')}").METHOD for name in _NAMES
}
