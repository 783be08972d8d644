"""The clock or the longitude from an east and a west star, timed through the same horizontal threads (Zinger).

The pair's zenith distance is an unknown, which takes up the refraction and the index error.
"""

from reduction.method_declaration import Method
from reduction.methods import equal_altitudes
from reduction.methods.zenith_pairs import Pairs, classical
from spherics.classical import zinger_hour_angle
from spherics.units import Array


def _hour_angle(pairs: Pairs) -> Array:
    return zinger_hour_angle(pairs.lat, pairs.dec, pairs.hour_angle, pairs.zenith.mean(axis=0), pairs.lower)


METHOD = Method(
    "zinger",
    horizontal=None,
    vertical="equal",
    solves="time",
    unknowns=("almucantar",),
    where_determined=("index-error",),
    own_columns=("thread", "level-front", "level-back"),
    family=equal_altitudes.METHOD,
    report=classical("zinger", _hour_angle, "hour angle"),
)
