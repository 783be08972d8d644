"""The methods that can be planned: one file each, and this list of them."""

from planner.methods import (
    almucantar_pairs,
    azimuth,
    corresponding_altitudes,
    digressions,
    equal_altitudes,
    meridian_transits,
    vertical_pairs,
)

PLANNERS = {
    module.PLANNER.name: module.PLANNER
    for module in (
        almucantar_pairs, vertical_pairs, digressions, azimuth, corresponding_altitudes, equal_altitudes,
        meridian_transits,
    )
}  # fmt: skip
