"""The latitude from circle readings on a north and a south star on the meridian (Sterneck).

Taken in one face, the index error cancels within the pair, and so does most of the refraction.
"""

from dataclasses import replace

from reduction.methods import talcott
from reduction.methods.zenith_pairs import classical
from spherics.classical import meridian_pair_latitude

METHOD = replace(
    talcott.METHOD,
    name="sterneck",
    synonyms=(),
    needs="zenith",
    own_columns=("zenith",),
    report=classical("sterneck", lambda pairs: meridian_pair_latitude(*pairs), "latitude"),
)
