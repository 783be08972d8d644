"""The planner has no error model of its own. It is handed the adjustment's, as these two protocols."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol, TypeAlias

from catalogs.sky import Sky
from notation.errors import Fault
from notation.formats.programme import PredictedBudget
from planner.event import Event
from spherics.units import Array

Form: TypeAlias = tuple[tuple[tuple[str, str], ...], tuple[str, ...]]  # a blank book's keys and values, and columns
StandardErrors: TypeAlias = dict[str, float]  # with the keys of `Predicted`


class Prediction(Protocol):
    """What some pointings will give, with a clock that is checked."""

    @property
    def predicted(self) -> StandardErrors: ...  # the observations' standard errors
    @property
    def interval_arcsec(self) -> float: ...  # the whole 95% interval of the result that is needed
    @property
    def budgets(self) -> dict[str, PredictedBudget]: ...  # by the result's name
    @property
    def warnings(self) -> list[Fault]: ...


class Preanalysis(Protocol):
    def __call__(self, sky: Sky, form: Form, pointings: Sequence[Event], with_observed: bool) -> Prediction | None:
        """None if they do not determine the method's unknowns. A resumed book's rows count, if `with_observed`."""

    def of_sets(self, sky: Sky, form: Form, pointings: Sequence[Event]) -> Array:
        """The covariance of the azimuths that the sets would each give, in the order of time. In arcseconds squared."""
