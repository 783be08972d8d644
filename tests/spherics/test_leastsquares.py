"""The elimination of nested unknowns, against the dense solution."""

import numpy as np
import pytest

from spherics.leastsquares import Column, LinearFit, Prior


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


def test_priors_and_crossed_errors_equal_the_dense_solution():
    random, count = np.random.default_rng(2), 60
    sets, nights, owner = np.arange(count) // 5, np.arange(count) // 20, random.integers(0, 7, count)
    a, b, c, side, effect = random.normal(size=(5, count))
    weight, value = np.array([2.0, 0.5, 1.0]), np.array([0.1, 0.2, 0.3])
    fit = LinearFit([Column(a, sets, 12), Column(b, nights, 3, prior=Prior(weight, value)), Column(c)], side)
    dense = np.column_stack([a[:, None] * np.eye(12)[sets], b[:, None] * np.eye(3)[nights], c])
    gain = np.linalg.pinv(np.vstack([dense, weight[:, None] * np.eye(16)[12:15]]))
    assert np.concatenate(fit.solution()) == pytest.approx(gain @ np.append(side, weight * value))
    crossed = ((gain[:, :count] @ (effect[:, None] * np.eye(7)[owner])) ** 2).sum(axis=1)
    assert np.concatenate([fit.variance_from({k: 1}, effect, owner) for k in range(3)]) == pytest.approx(crossed)
    priors = (gain[:, count:] ** 2).sum(axis=1)
    assert np.concatenate([fit.variance_from_priors({k: 1}) for k in range(3)]) == pytest.approx(priors)
