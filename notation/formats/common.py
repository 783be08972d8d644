"""What several formats share."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

Grade = Literal["measured", "predicted", "unknown"]  # of the Earth's orientation


class StationJson(TypedDict):
    latitude_deg: float
    longitude_deg: float
    height_m: float
    name: NotRequired[str]


class BudgetEntry(TypedDict):
    """One source's share of a standard error. The largest comes first, with its cure."""

    source: str
    sigma_arcsec: NotRequired[float]
    sigma_s: NotRequired[float]  # in its place, for a clock
    text: str
    cure: NotRequired[str]
    key: NotRequired[str]


class FaultJson(TypedDict):
    """One thing wrong with the input. Decide on its `kind`."""

    message: str
    file: NotRequired[str]
    line: NotRequired[int]
    column: NotRequired[str]
    kind: str
    statement: str
    cure: str
    key: NotRequired[str]


class RefusalJson(TypedDict):
    """The service's answer to bad input. `detail` is the command line's message."""

    detail: str
    faults: list[FaultJson]
