"""Position from stars timed through one vertical plane, on both sides of the zenith (Douglas, equation 17).

The alidade stays clamped through a set, so no circle is read. The telescope is plunged between the two sides, which
changes the face: collimation and flexure must be solved, unless the axis was reversed during each transit.
"""

from reduction.problem import Method

METHOD = Method(
    "vertical-pairs",
    horizontal="clamped",
    solves="position",
    where_determined=("collimation", "flexure"),
    preset="douglas",
    family="horizontal-angles",
)
