"""Time, latitude or position from measured zenith distances (Jordan §15).

One star east or west gives the time (`solve: clock`), Polaris the latitude (`solve: latitude`), and stars round the
sky the position, with an index error and a refraction term in tan z. Horizontal readings are used too, if present.
"""

from reduction.method_declaration import Method

METHOD = Method(
    "altitudes",
    horizontal="optional",
    vertical="read",
    solves="position",
    where_determined=("index-error", "refraction", "collimation"),
)
