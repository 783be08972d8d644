"""The methods: one file each, and this list of them."""

from reduction.methods import (
    almucantar_pairs,
    altitudes,
    azimuth,
    azimuth_by_altitude,
    collimated_azimuth,
    corresponding_altitudes,
    culmination,
    digressions,
    equal_altitudes,
    horizontal_angles,
    meridian_altitudes,
    meridian_transits,
    pevtsov,
    sextant,
    sterneck,
    talcott,
    transit_azimuth,
    vertical_pairs,
    zinger,
)

METHODS = {
    module.METHOD.name: module.METHOD
    for module in (
        almucantar_pairs, vertical_pairs, horizontal_angles, azimuth, azimuth_by_altitude, digressions, culmination,
        transit_azimuth, collimated_azimuth, corresponding_altitudes, sextant, meridian_transits, altitudes,
        equal_altitudes, meridian_altitudes, zinger, pevtsov, talcott, sterneck,
    )
}  # fmt: skip
