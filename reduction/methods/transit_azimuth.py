"""The azimuth of a mark in a clamped vertical, by micrometer (Herr and Tinter §230, equations 291 to 294).

Star and mark are each measured by their offset from the middle thread. The mark may be north or south. With time
stars in the sets, `solve: clock` finds the clock correction as well.
"""

from reduction.method_declaration import Method

METHOD = Method("transit-azimuth", horizontal="clamped", preset="precise", own_columns=("offset",))
