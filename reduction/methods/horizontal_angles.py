"""Position from the horizontal angles between any stars (Douglas, equations 5 to 8).

Each set has its own circle zero, so only differences of azimuth count, and refraction drops out.
"""

from reduction.method_declaration import Method

METHOD = Method("horizontal-angles", solves="position", preset="douglas")
