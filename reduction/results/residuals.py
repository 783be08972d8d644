"""Each row's residual, and its tests."""

from __future__ import annotations

import math
from typing import cast

import numpy as np

from notation.formats.result import Residual
from reduction.adjustment.linearised_equations import DISTANCE, HZ, KINDS, SETS_OWN, ZENITH
from reduction.adjustment.solution import Solution
from reduction.budget.collocation import Collocation
from spherics.units import ARCSEC, Array, wrap


def _of_each_equation(solution: Solution) -> Array:
    """Adjusted less observed. A set that is wholly left out has no zero of its own, and is given its mean."""
    everything = solution.everything
    residual = -everything.misclosure
    sets = solution.problem.obs.set[everything.row]
    for kind, shared in SETS_OWN.items():
        if not solution.solved(shared):
            continue
        is_lost = (everything.kind == kind) & ~solution.fit.present[solution.column(shared)][sets]
        lost_sets = sets[is_lost]
        one_of_each = np.zeros(len(solution.problem.set_labels))
        one_of_each[lost_sets] = residual[is_lost]
        about_one = wrap(residual[is_lost] - one_of_each[lost_sets])
        means = np.bincount(lost_sets, about_one) / np.bincount(lost_sets).clip(1)
        residual[is_lost] = about_one - means[lost_sets]
    return residual


def residuals(adjusted: Collocation) -> list[Residual]:
    """In arcseconds of the circle read, for each row that has a reading which the method adjusts."""
    solution = adjusted.solution
    problem = solution.problem
    everything = solution.everything
    count = len(problem.obs.row)
    by_kind = np.full((count, len(KINDS)), np.nan)
    by_kind[everything.row, everything.kind] = (_of_each_equation(solution) / ARCSEC).round(4) + 0.0  # never -0.0
    weighted, redundancy_numbers = adjusted.residuals
    redundancy = np.bincount(solution.equations.row, redundancy_numbers, count).round(4).tolist()
    w = solution.row_w(weighted, redundancy_numbers).round(2).tolist()
    is_active = solution.active.tolist()
    rests_on_altitudes = problem.method.vertical and problem.method.solves
    in_order = (ZENITH, HZ, DISTANCE) if rests_on_altitudes else (HZ, ZENITH, DISTANCE)

    rows = [(book.name, row) for book in problem.written for row in book.rows]
    entries = []
    for i, ((book_name, row), arcsec) in enumerate(zip(rows, by_kind.tolist(), strict=True)):
        kinds = [kind for kind in in_order if not math.isnan(arcsec[kind])]
        if not kinds:
            continue
        main, *others = kinds
        entry = {
            "line": row.line,
            "target": row.target,
            "arcsec": arcsec[main],
            "rejected": not is_active[i],
            "set": row.set,
            "reading": KINDS[main],
        }
        for kind in others:
            entry[f"{KINDS[kind]}_arcsec"] = arcsec[kind]
        if is_active[i]:
            entry["redundancy"] = redundancy[i]
            entry["w"] = w[i]
        if len(problem.books) > 1:
            entry["book"] = book_name
        entries.append(entry)
    return cast(list[Residual], entries)
