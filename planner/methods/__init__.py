"""The methods that can be planned: one file each, with its PLANNER, and this list of them."""

METHOD_NAMES = (
    "almucantar-pairs", "vertical-pairs", "equal-altitudes", "altitudes", "azimuth", "digressions",
    "corresponding-altitudes", "meridian-transits", "zinger", "pevtsov", "talcott", "sterneck",
)  # fmt: skip
