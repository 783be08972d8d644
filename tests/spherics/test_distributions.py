"""Our critical values against SciPy's."""

import pytest
from scipy import stats

from spherics.distributions import chi2_tail, student_limit


@pytest.mark.parametrize("degrees_of_freedom", [1, 2, 3, 4, 7, 30, 501, 100_000])
@pytest.mark.parametrize("tail", [0.3, 0.025, 1e-4, 1e-8])
def test_against_scipy(degrees_of_freedom, tail):
    assert student_limit(tail, degrees_of_freedom) == pytest.approx(stats.t.isf(tail, degrees_of_freedom), rel=1e-4)
    assert chi2_tail(stats.chi2.isf(tail, degrees_of_freedom), degrees_of_freedom) == pytest.approx(tail, rel=1e-5)
