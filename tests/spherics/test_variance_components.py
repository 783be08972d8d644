"""Against the marginal likelihood, written out with the whole covariance matrix."""

import numpy as np
import pytest
from scipy import integrate, linalg, stats

from spherics.variance_components import Residuals, Size, estimate


def test_one_family_has_the_likelihood_of_the_mixed_model():
    random = np.random.default_rng(27)
    groups = np.kron(np.eye(5), np.ones(4))
    readings = random.normal(0, 3, 5) @ groups + random.normal(0, 1, 20)
    contrasts = linalg.null_space(np.ones((1, 20)))  # what is left when the mean is adjusted
    residuals, patterns = readings @ contrasts, groups @ contrasts

    def likelihood(size):
        return stats.multivariate_t(shape=np.eye(19) + size**2 * patterns.T @ patterns, df=4).pdf(residuals)

    odds, _ = integrate.quad(lambda size: 2 * stats.t.pdf(size, 2) * likelihood(size) / likelihood(0), 0, 300)
    left = Residuals(residuals @ residuals, 19, 4, patterns @ patterns.T, patterns @ residuals)
    found = estimate(left, np.zeros(5, int), 1)
    assert (found.gain, found.each[0].evidence) == pytest.approx([2 * np.log(odds)] * 2, abs=0.05)


def test_a_size_known_like_a_scatter_gives_students_interval():
    sizes = np.sqrt(3 / stats.chi2.ppf((np.arange(2000) + 0.5) / 2000, 3))
    found = Size(sizes, np.full(2000, 1 / 2000)).as_a_standard_error()
    assert 1.96 * found == pytest.approx(stats.t.ppf(0.975, 3), rel=0.002)
