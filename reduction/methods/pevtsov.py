"""The latitude from a north and a south star on one side of the meridian, timed as Zinger's are (Pevtsov)."""

from dataclasses import replace

from reduction.methods import zinger
from reduction.methods.zenith_pairs import Pairs, classical
from spherics.classical import pevtsov_latitude
from spherics.units import Array


def _latitude(pairs: Pairs) -> Array:
    return pevtsov_latitude(pairs.dec, pairs.hour_angle, pairs.zenith.mean(axis=0), pairs.lower)


METHOD = replace(zinger.METHOD, name="pevtsov", solves="latitude", report=classical("pevtsov", _latitude, "latitude"))
