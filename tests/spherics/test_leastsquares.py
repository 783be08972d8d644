"""The elimination of nested unknowns, against the dense solution."""

import numpy as np
import pytest

from spherics.leastsquares import Column, LinearFit


def test_elimination_equals_the_dense_solution():
    random = np.random.default_rng(0)
    sets = np.repeat(np.arange(12), 5)
    groups = [sets, sets, sets // 4, None, None]
    values, side = random.normal(size=(5, 60)), random.normal(size=60)
    columns = [Column(v, g, 1 if g is None else g.max() + 1) for v, g in zip(values, groups, strict=True)]
    dense = np.hstack(
        [v[:, None] * (1 if g is None else np.eye(g.max() + 1)[g]) for v, g in zip(values, groups, strict=True)]
    )
    fit, inverse = LinearFit(columns, side), np.linalg.inv(dense.T @ dense)
    assert np.concatenate(fit.solution()) == pytest.approx(inverse @ dense.T @ side)
    assert np.concatenate([fit.sigma(k) for k in range(5)]) == pytest.approx(np.sqrt(np.diag(inverse)))
    assert fit.covariance(2, 4) == pytest.approx(inverse[24:27, 28])
    assert fit.redundancy_numbers == pytest.approx(1 - np.diag(dense @ inverse @ dense.T))
    assert fit.redundancy == 60 - 29
