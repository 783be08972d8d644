"""The ways in which rows could be left out, each with its cost; and rule 2: what remains must still check the result.

The rows that fit worst are tried one by one, and so are their sets, each by a whole new adjustment: a gross blunder
bends the linear test. The cheapest is kept out while the search goes on, so that two blunders cannot hide each other.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from notation.errors import StarpairError
from reduction.adjustment.iteration import adjust
from reduction.adjustment.linearised_equations import HZ
from reduction.adjustment.solution import Solution
from reduction.budget.collocation import Collocation
from reduction.budget.mixed_model import Fit
from reduction.screening import plausibility, priors
from reduction.screening.hypothesis import Base, Hypothesis, Suspects, hypothesis
from spherics.units import Array

ONE_SET_OF_TWO = "one set of two"
_WORTH_TRYING = 3.3  # Baarda's w. Below it, no blunder comes within a tie of nothing being wrong
_ROWS_TRIED = 3  # in each round
_MOST_TIED = 8  # rows, where more than those fit about as badly
_SETS_TRIED = 3
_MOST_TARGETS = 10  # of one set that are tried, the worst first
_FRUITLESS_ROUNDS = 3
_MOST_ROUNDS = 40
_A_REAL_FACE = 0.25  # of the pointings. Fewer in the other face are likelier to be miswritten than meant
_CHECKS_OF_A_ROUGH_REST = 5  # for each blunder
_LONG_BOOK = 500  # rows; a longer one loses up to a row a night in each round, and no runner-up is tried


def ways_to_leave_out(whole: Base) -> list[Hypothesis]:
    """`whole` has every usable row. It may be a first linear step, where a blunder keeps it from settling."""
    found: list[Hypothesis] = []
    start = whole.solution
    current = whole
    least_cost = whole.hypothesis.cost
    fruitless = 0
    most = max(2, int(start.active.sum()) // 5)  # when more is off, the fault is not in single rows
    for _ in range(_MOST_ROUNDS):
        w = current.adjusted.model.row_w(current.solution)
        scatter = max(current.hypothesis.fit.sigma0, 1.0)
        stands_out = w.max() > _worth_trying(len(w)) and (not found or w.max() > 1.5 * scatter)
        if not stands_out or fruitless == _FRUITLESS_ROUNDS or len(current.hypothesis.left_out) >= most:
            break
        best, tried = _round(start, current, w)
        found += tried
        if best is None:
            break
        fruitless = 0 if best.hypothesis.cost < least_cost else fruitless + 1
        current = best
        least_cost = min(least_cost, best.hypothesis.cost)
    return found


def _worth_trying(rows: int) -> float:
    """Leaving a row out gains about w². In a long book chance alone gives a large w, and the odds are longer."""
    return max(_WORTH_TRYING, math.sqrt(priors.blunder(_WORTH_TRYING, rows, 0) - priors.TIE))


def _round(start: Solution, current: Base, w: Array) -> tuple[Base | None, list[Hypothesis]]:
    """Every way to leave out one thing more. A set is not blamed where one of its rows does as well."""
    sets = start.problem.obs.set
    best: Base | None = None
    tried: list[Hypothesis] = []
    by_one_row: dict[int, float] = {}  # the least cost in each set
    for more in _candidates(current.solution, w):
        with contextlib.suppress(StarpairError):
            step = _without(start, current, more)
            own_set = int(sets[more[0].rows[0]])
            cost = step.hypothesis.cost
            if more[0].together and by_one_row.get(own_set, math.inf) < cost + priors.TIE:
                continue
            if not more[0].together:
                by_one_row[own_set] = min(cost, by_one_row.get(own_set, math.inf))
            tried.append(step.hypothesis)
            is_a_dead_end = step.hypothesis.objection == ONE_SET_OF_TWO and more[0].together
            if not is_a_dead_end and (best is None or cost < best.hypothesis.cost):
                best = step
    return best, tried


def _candidates(solution: Solution, w: Array) -> Iterator[list[Suspects]]:
    """Single rows first, then sets."""
    obs = solution.problem.obs
    order = np.argsort(-(w / w.max()).round(6), kind="stable")  # rows that are tied keep the book's order
    hidden = set(plausibility.below_horizon(solution).tolist())

    def single(row: int) -> Suspects:
        alike = np.flatnonzero((obs.set == obs.set[row]) & (np.abs(w - w[row]) <= 1e-4 * w[row]))
        row = next((other for other in alike.tolist() if other in hidden), row)
        return Suspects((row,), tuple(alike[alike != row].tolist()))

    if len(w) > _LONG_BOOK:
        worst = order[w[order] > max(_worth_trying(len(w)), w.max() / 4, 0.999 * min(w.max(), 6))]
        _, first_of_night = np.unique(obs.night[worst], return_index=True)
        one_a_night = worst[np.sort(first_of_night)]
        yield [single(row) for row in one_a_night.tolist() or order[:1].tolist()]
        return
    seen: set[int] = set()
    for count, row in enumerate(order[:_MOST_TIED].tolist()):
        nearly_tied = w[row] > 0.9 * w.max()
        if row not in seen and w[row] > _WORTH_TRYING and (count < _ROWS_TRIED or nearly_tied):
            suspects = single(row)
            seen.update(suspects.rows + suspects.alike)
            yield [suspects]
    for number in _worst_sets(solution, w):
        yield from ([group] for group in _groups_in(solution, number, w))


def _worst_sets(solution: Solution, w: Array) -> list[int]:
    """By their w; and that with the largest misclosure, for a wrong star can be given next to no weight."""
    sets = solution.problem.obs.set
    equations = solution.equations
    shares = np.bincount(sets, w**2)
    worst = [k for k in np.argsort(-shares, kind="stable")[:_SETS_TRIED].tolist() if shares[k] > shares.max() / 20]
    farthest = int(sets[equations.row[np.abs(equations.misclosure).argmax()]])
    return list(dict.fromkeys([*worst, farthest]))


def _groups_in(solution: Solution, number: int, w: Array) -> Iterator[Suspects]:
    """The whole set, as when the circle moved or the wrong mark was sighted; and each of several targets in it."""
    obs = solution.problem.obs
    rows = np.flatnonzero((obs.set == number) & solution.active)
    if len(rows) > 2 and len(rows) < solution.active.sum():
        yield Suspects(tuple(rows.tolist()), together=True)
    for among, targets in ((rows[obs.celestial[rows]], obs.target), (rows[~obs.celestial[rows]], obs.mark)):
        names = np.unique(targets[among])
        if len(names) < 2 and not solution.problem.method.solves:  # without its only one, the set gives nothing
            continue
        if len(names) > _MOST_TARGETS:
            shares = np.bincount(np.searchsorted(names, targets[among]), w[among] ** 2)
            names = names[np.sort(np.argsort(-shares, kind="stable")[:_MOST_TARGETS])]
        for name in names.tolist():
            if 1 < len(own := among[targets[among] == name]) < len(rows):
                yield Suspects(tuple(own.tolist()), together=True)


def _without(start: Solution, current: Base, more: list[Suspects]) -> Base:
    active = current.hypothesis.active.copy()
    active[[row for suspects in more for row in suspects.rows]] = False
    solution = adjust(start.problem, active)
    adjusted = Collocation(solution)
    size = _size(current.hypothesis.fit, adjusted.fit, len(more))
    cost = priors.blunder(size, len(active), len(current.hypothesis.left_out))
    if more[0].together:
        cost += priors.LOST_CHECK * max(current.hypothesis.fit.redundancy - solution.redundancy - 1, 0)
    priced = tuple(suspects._replace(cost=cost) for suspects in more)
    found = hypothesis(adjusted, start.redundancy, current.hypothesis.left_out + priced)
    return Base(adjusted, replace(found, objection=objection(start, solution, found)), start.redundancy)


def _size(before: Fit, after: Fit, count: int) -> float:
    """Of each blunder, in its row's own standard errors: ordinary causes may have taken up much of it."""
    beyond_causes = math.sqrt(max(before.chi2 - after.chi2, 0) / count) / max(after.sigma0, 1.0)
    widened_by_causes = math.exp(max(before.log_determinant - after.log_determinant, 0) / 2 / count)
    return beyond_causes * widened_by_causes


def objection(whole: Solution, rest: Solution, found: Hypothesis) -> str:
    """Rule 2. What leaving the rows out would remove that must stay; empty if they may go."""
    if _loses_a_face(whole, rest, [row for suspects in found.left_out for row in suspects.alike]):
        return "a face"
    if _loses_one_set_of_two(whole, rest):
        return ONE_SET_OF_TWO
    if not rest.redundancy or _loses_the_last_check_on_the_sky(whole, rest, found.left_out):
        return "the last check"
    if _is_still_unexplained(rest, found) or rest.active.sum() < whole.active.sum() / 2:
        return "only part of the misfit"
    return ""


def _is_still_unexplained(rest: Solution, found: Hypothesis) -> bool:
    """A rest that no rough night explains has only its own scatter to vouch for it, and that needs many checks.

    With few, the rows were picked to make it small. A row is checked by the other rows, and a set by the other sets.
    """
    fit = found.fit
    is_a_rough_night = not fit.is_rougher_than(priors.PLAINLY_ROUGH)
    checks = fit.redundancy
    if any(suspects.together for suspects in found.left_out):
        checks = min(checks, len(np.unique(rest.problem.obs.set[rest.active])))
    has_checks = checks >= _CHECKS_OF_A_ROUGH_REST * len(found.left_out)
    return fit.sigma0 > priors.FAR_ROUGHER or not (is_a_rough_night or has_checks)


def _loses_a_face(whole: Solution, rest: Solution, also_suspect: list[int]) -> bool:
    """Of the sky, or of a mark. Only the mean of both faces is free of the instrument's errors.

    A mark with no reading above suspicion is given up instead, so that it spoils no other result.
    """
    obs = whole.problem.obs
    subject = np.where(obs.celestial, -1, obs.mark)
    trusted = rest.active & (obs.celestial | ~np.isin(np.arange(len(subject)), also_suspect))
    for own in np.unique(subject[trusted]).tolist():
        before, after = (obs.face[one.active & (subject == own)] for one in (whole, rest))
        if np.mean(~np.isin(before, after)) >= _A_REAL_FACE:
            return True
    return False


def _linking_sets(solution: Solution, mark: int) -> int:
    """How many sets tie this mark to another target."""
    obs = solution.problem.obs
    rows = solution.equations.row[solution.equations.kind == HZ]
    on_it = (obs.mark[rows] == mark) & ~obs.celestial[rows]
    return len(np.intersect1d(obs.set[rows[on_it]], obs.set[rows[~on_it]]))


def _loses_one_set_of_two(whole: Solution, rest: Solution) -> bool:
    """Of two sets that disagree, neither can convict the other."""
    problem = whole.problem
    sets = [len(np.unique(problem.obs.set[one.active])) for one in (whole, rest)]
    marks = range(len(problem.mark_names))
    return sets == [2, 1] or any(_linking_sets(whole, k) > 1 and _linking_sets(rest, k) == 1 for k in marks)


def _loses_the_last_check_on_the_sky(whole: Solution, rest: Solution, left_out: tuple[Suspects, ...]) -> bool:
    """Each blunder on the sky needs a check of its own to remain. With fewer, the rest can agree by chance."""
    celestial = whole.problem.obs.celestial
    blunders = sum(bool(celestial[list(suspects.rows)].any()) for suspects in left_out)
    return blunders > 0 and round(rest.sky_redundancy) < blunders and round(whole.sky_redundancy) > 0
