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
    assert fit.variance({2: 1, 4: 3}) == pytest.approx(
        np.diag(inverse)[24:27] + 6 * inverse[24:27, 28] + 9 * inverse[28, 28]
    )
    assert fit.redundancy_numbers == pytest.approx(1 - np.diag(dense @ inverse @ dense.T))
    assert fit.redundancy == 60 - 29


def test_crossed_errors_equal_the_dense_solution():
    random, count = np.random.default_rng(2), 60
    sets, nights, owner = np.arange(count) // 5, np.arange(count) // 20, random.integers(0, 7, count)
    a, b, c, side, effect = random.normal(size=(5, count))
    fit = LinearFit([Column(a, sets, 12), Column(b, nights, 3), Column(c)], side)
    dense = np.column_stack([a[:, None] * np.eye(12)[sets], b[:, None] * np.eye(3)[nights], c])
    gain = np.linalg.pinv(dense)
    assert np.concatenate(fit.solution()) == pytest.approx(gain @ side)
    crossed = ((gain @ (effect[:, None] * np.eye(7)[owner])) ** 2).sum(axis=1)
    assert np.concatenate([fit.variance_from({k: 1}, effect, owner) for k in range(3)]) == pytest.approx(crossed)


def crossed(marks, sets, hidden=None):
    """Sets, marks that cut across them, and one global unknown. A fifth of the equations have no mark."""
    random, count = np.random.default_rng(3), 400
    of_set, of_mark = np.arange(count) * sets // count, random.integers(0, marks, count)
    a, b, c, side, effect = random.normal(size=(5, count))
    b[::5] = 0
    if hidden is not None:  # the last set and this mark occur only together, and act alike
        is_last = of_set == sets - 1
        of_mark = np.where(is_last, hidden, np.where(of_mark == hidden, 0, of_mark))
        b[is_last] = a[is_last]
    columns = [Column(a, of_set, sets), Column(b, of_mark, marks, members=np.arange(marks)), Column(c)]
    dense = np.column_stack([a[:, None] * np.eye(sets)[of_set], b[:, None] * np.eye(marks)[of_mark], c])
    return columns, dense, side, effect


@pytest.mark.parametrize(("marks", "sets"), [(3, 20), (40, 3)])
def test_crossed_families_equal_the_dense_solution_whichever_is_nested(marks, sets):
    columns, dense, side, effect = crossed(marks, sets)
    gain = np.linalg.pinv(dense)
    fit, owner, numbered = LinearFit(columns, side), np.arange(len(side)) % 7, range(marks + 2)
    assert len(fit._elimination.variances) == min(marks, sets) + 2
    assert np.concatenate(fit.solution()) == pytest.approx(gain @ side)
    assert np.concatenate([fit.sigma(k) for k in numbered]) == pytest.approx(np.linalg.norm(gain, axis=1))
    assert fit.variance({2: 1, marks + 1: -2}) == pytest.approx([np.sum((gain[sets + 1] - 2 * gain[-1]) ** 2)])
    assert fit.redundancy_numbers == pytest.approx(1 - np.diag(dense @ gain))
    shared = ((gain @ (effect[:, None] * np.eye(7)[owner])) ** 2).sum(axis=1)
    assert np.concatenate([fit.variance_from({k: 1}, effect, owner) for k in numbered]) == pytest.approx(shared)


def test_the_later_of_two_unknowns_is_the_undetermined_one_however_many_marks_there_are():
    columns, _, side, _ = crossed(40, 3, hidden=7)
    fit = LinearFit(columns, side)
    assert [k for k, own in enumerate(fit.determined) if (fit.present[k] & ~own).any()] == [1 + 7]
