"""Position from the times at which stars round the sky cross one almucantar (Gauss's method).

Each set's altitude is an unknown, which takes up refraction and index error. If the circles are read, they are used:
the zenith readings for their differences, and the horizontal ones with one zero for the whole book.
"""

from reduction.method_declaration import Method

METHOD = Method(
    "equal-altitudes",
    horizontal="optional",
    vertical="equal",
    solves="position",
    unknowns=("almucantar", "circle"),
    where_determined=("index-error", "collimation"),
)
