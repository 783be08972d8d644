"""A mark's azimuth from the angle to a star or the Sun at a known time (Herr and Tinter §222-229, equation 284).

A mark of known azimuth may stand in for the star, which carries its azimuth to the others (§230, 3).
"""

from reduction.method_declaration import Method

METHOD = Method("azimuth", own_columns=("zenith",))
