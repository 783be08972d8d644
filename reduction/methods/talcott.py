"""The latitude from a north and a south star on the meridian, at almost one zenith distance (Horrebow and Talcott).

Only the difference of the two is measured: by the micrometer and the level, or on a total station's circle.
"""

from dataclasses import replace

from reduction.methods import zinger
from reduction.methods.zenith_pairs import classical, onto_meridian
from spherics.classical import meridian_pair_latitude

METHOD = replace(
    zinger.METHOD,
    name="talcott",
    synonyms=("horrebow-talcott",),
    solves="latitude",
    meridian=True,
    needs="micrometer",
    own_columns=("zenith", "micrometer", "level-front", "level-back"),
    prepare=onto_meridian,
    report=classical("talcott", lambda pairs: meridian_pair_latitude(*pairs), "latitude"),
)
