"""Littrow's method: the angle from a transit instrument's line of sight to a mark (Herr and Tinter §230, eq. 295).

The transit instrument is the mark of known azimuth. It is reversed when the theodolite changes face, so its own
collimation changes sign with the face, and is an unknown wherever both faces are observed.
"""

from reduction.method_declaration import Method

METHOD = Method("collimated-azimuth", where_determined=("collimator", "collimation"))
