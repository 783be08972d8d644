"""Position from pairs of stars at one zenith distance, on opposite sides of the zenith (Douglas, equation 11).

Both stars are taken in one face, so collimation and flexure cancel and only the difference of tilt counts. The
adjustment uses each star's own zenith distance, so the two need not be exactly equal.
"""

from reduction.method_declaration import Method
from reduction.methods import horizontal_angles

METHOD = Method(
    "almucantar-pairs", one_setting=True, solves="position", preset="douglas", family=horizontal_angles.METHOD
)
