"""The clock or the longitude from an east and a west star, timed through the same horizontal threads (Zinger).

The pair's zenith distance is an unknown, which takes up the refraction and the index error.
"""

from reduction.declaration import Method
from reduction.methods import equal_altitudes
from reduction.methods.zenith_pairs import classical
from spherics.classical import zinger_hour_angle

METHOD = Method(
    "zinger",
    horizontal=None,
    vertical="equal",
    solves="time",
    unknowns=("almucantar",),
    where_determined=("index-error",),
    own_columns=("thread", "level-front", "level-back"),
    family=equal_altitudes.METHOD,
    report=classical(
        "zinger", lambda p: zinger_hour_angle(p.lat, p.dec, p.hour_angle, p.zenith.mean(axis=0), p.lower), "hour angle"
    ),
)
