"""The latitude from a north and a south star on one side of the meridian, timed as Zinger's are (Pevtsov)."""

from dataclasses import replace

from reduction.methods import zinger
from reduction.methods.zenith_pairs import classical
from spherics.classical import pevtsov_latitude

METHOD = replace(
    zinger.METHOD,
    name="pevtsov",
    solves="latitude",
    report=classical(
        "pevtsov", lambda p: pevtsov_latitude(p.dec, p.hour_angle, p.zenith.mean(axis=0), p.lower), "latitude"
    ),
)
