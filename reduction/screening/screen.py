"""Decides how a book is to be read: which rows to leave out, what to refuse, and what remains unchecked."""

from __future__ import annotations

import contextlib
from typing import NamedTuple

import numpy as np

from notation.angles import format_hemisphere, format_size
from notation.errors import Fault, StarpairError, UndeterminedError, listed, note, quoted
from reduction.adjustment.engine import adjust
from reduction.adjustment.model import HZ, station_of
from reduction.adjustment.problem import UNKNOWNS, Problem
from reduction.adjustment.solution import Solution
from reduction.screening import blunders, evidence, rivals, timing
from reduction.screening.diagnosis import Verdict, diagnose
from reduction.screening.rivals import Reading
from spherics.units import ARCSEC, DEGREE, Array, wrap

_ALL_OFF_SIGMA0 = 10.0
_GROSS_ARCSEC = 30.0  # a slip that is proved and moves the result this far stops the reduction
_MOST_DIAGNOSED, _MOST_DOUBTS = 20, 4


class Screened(NamedTuple):
    solution: Solution
    unchecked: list[rivals.Unchecked]


def screen(blank: Problem, keep_all: bool) -> Screened:
    try:
        return _screen(blank, keep_all)
    except StarpairError as error:  # misfiled rows are the likeliest cause, and what was doubted in reading may be
        doubts = [
            doubt.reworded(f"This may be the cause: {doubt.statement}")
            for book in blank.written
            for doubt in book.draft.warnings[:_MOST_DOUBTS]
            if doubt not in error.faults and not isinstance(error, UndeterminedError)
        ]
        misfiled = [fault for book in blank.books for fault in book.misfiled]
        raise type(error)(*misfiled, *error.faults, *doubts) from None


def _screen(blank: Problem, keep_all: bool) -> Screened:
    try:
        solution, suspects = _as_written(blank, keep_all)
        if not blunders.passes_global_test(solution) and (reweighted := timing.rougher(blank, solution)):
            blank, (solution, suspects) = reweighted, _as_written(reweighted, keep_all)
        _refuse_nonsense(solution, keep_all, suspects)
    except UndeterminedError:
        raise
    except StarpairError as error:
        *others, last = error.faults
        cause, cure = rivals.explain(blank)
        raise StarpairError(*others, last.reworded(f"{last.statement} {cause}", cure) if cause else last) from None
    problem, every_row = solution.problem, solution
    with contextlib.suppress(StarpairError):
        every_row = adjust(problem, rivals.usable_rows(problem, keep_all)) if suspects else solution
    redundancy = solution.redundancy + len(suspects)
    written = Reading(solution, redundancy, len(suspects))
    whole = written if every_row is solution else Reading(every_row, redundancy)
    found = rivals.rivals(blank, written, whole)
    if found and found[0].cost < written.cost - rivals.CLEARLY:
        _accuse(written, whole, found, keep_all)
        if found[0].left_out < written.left_out:  # the rows are not to blame
            written, suspects = whole, []
    elif suspects and whole is not written and (spared := _last_check(written.solution, whole.solution)):
        written, suspects = whole, []
        problem.warnings.append(spared)
    solution = _without(written.solution, suspects)
    if suspects:
        _refuse_nonsense(solution, keep_all, [])
    _refuse_disagreement(solution, keep_all)
    _account_for_marks(solution)
    _name_symptoms(solution)
    return Screened(solution, rivals.unchecked(written, found))


def _as_written(blank: Problem, keep_all: bool) -> tuple[Solution, list[Array]]:
    problem = blank.prepared()
    for row, reason in problem.left_out.items():
        if reason:
            problem.warnings.append(
                problem.fault(
                    row, reason + ("" if keep_all else " It is left out."), kind="left-out", cure="Check the row."
                )
            )
    active = rivals.usable_rows(problem, keep_all)
    return (adjust(problem, active), []) if keep_all else blunders.search(problem, active)


def _accuse(written: Reading, whole: Reading, found: list[Reading], keep_all: bool) -> None:
    """A rival fits clearly better. If the adjustment itself shows that, and it matters, there is no result."""
    best = found[0]
    sigma0 = (written if best.left_out else whole).solution.sigma0 or 0
    assert best.slip
    gross = written.left_out or evidence.symptoms(written.solution) or sigma0 > 3
    proved = gross and best.direct + best.slip.cost < written.direct - 2 * rivals.CLEARLY
    arcsec, moves = rivals.shift(best.solution, written.solution)
    if names := evidence.symptoms(written.solution):
        opening = f"The book as written rests on {_sizes(written.solution, names)}, which no sound instrument has."
    elif proved and sigma0 > 2:
        opening = f"The observations do not fit: their residuals are {sigma0:.0f} times what they should be."
    else:
        opening = "The book does not agree with itself."
    cause, cure = rivals.accusation(found)
    message = note("slip", f"{opening} {cause} As written, {moves}." if arcsec else f"{opening} {cause}", cure)
    if proved and not keep_all and (arcsec > _GROSS_ARCSEC or sigma0 > 10 * _ALL_OFF_SIGMA0):
        raise StarpairError(message)
    written.solution.problem.warnings.append(message)


def _last_check(kept: Solution, whole: Solution) -> Fault | None:
    """Of two sets that disagree about a mark, neither can convict the other."""
    obs = kept.problem.obs
    for mark, name in enumerate(kept.problem.mark_names):
        before, after = (
            set(obs.set[rows[obs.mark[rows] == mark]].tolist())
            for rows in (one.equations.row[one.equations.kind == HZ] for one in (whole, kept))
        )
        if len(before) == 2 and len(after) == 1 and ("mark", mark) in kept.slots:
            hz = kept.everything.take((kept.everything.kind == HZ) & (obs.mark[kept.everything.row] == mark))
            size = format_size(np.abs(hz.misclosure).max() / DEGREE)
            sets = listed(quoted(kept.problem.set_labels[s]) for s in sorted(before))
            return note(
                "sets-disagree",
                f"The sets {sets} disagree about {quoted(name)} by {size}, and nothing tells which is right, so "
                "both are kept.",
                "Observe a third set, or remove the wrong one.",
            )
    return None


def _without(solution: Solution, suspects: list[Array]) -> Solution:
    """Names each blunder's likely cause, which may put the blame on another of its suspects."""
    problem, active = solution.problem, solution.active.copy()
    verdicts = [diagnose(solution, rows, i < _MOST_DIAGNOSED) for i, rows in enumerate(suspects)]
    active[[rows[0] for rows in suspects]] = True
    for verdict in verdicts:
        active[verdict.rows] = False
    problem.warnings[:0] = [_describe(problem, verdict) for verdict in verdicts]
    return solution if (active == solution.active).all() else adjust(problem, active)


def _describe(problem: Problem, verdict: Verdict) -> Fault:
    first, *others = verdict.rows
    if not others:
        return problem.fault(
            first,
            f"{problem.target_name(first)} fails the blunder test and is left out. {verdict.cause}",
            kind="left-out",
            cure="Check the row.",
        )
    lines = listed(f"line {problem.obs.line[row]} ({problem.target_name(row)})" for row in verdict.rows)
    name = problem.written[problem.obs.book[first]].name
    return note(
        "left-out",
        f"{lines} fail the blunder test together and are left out. {verdict.cause}",
        "Check them.",
        file=name,
    )


def _account_for_marks(solution: Solution) -> None:
    """A mark whose readings were all left out must not just vanish from the result."""
    problem = solution.problem
    sought = [mark for mark in range(len(problem.mark_names)) if not problem.known_marks[mark]]
    lost = [quoted(problem.mark_names[mark]) for mark in sought if ("mark", mark) not in solution.slots]
    if lost:
        problem.warnings.append(
            note(
                "lost-mark",
                f"No sound reading of {listed(lost)} is left, so there is no azimuth for it.",
                "Read it again.",
            )
        )
    if lost and len(lost) == len(sought) and not problem.method.solves:
        raise UndeterminedError(*problem.warnings)


def _sizes(solution: Solution, names: list[str]) -> str:
    return listed(f'{UNKNOWNS[name].title} being {solution.values[name][0] / ARCSEC:+.0f}"' for name in names)


def _name_symptoms(solution: Solution) -> None:
    if names := evidence.symptoms(solution):
        solution.problem.warnings.append(
            note(
                "large-error",
                f"The result rests on {_sizes(solution, names)}, far more than is usual.",
                "Check the faces, the limbs and the readings; if the instrument really has it, give it in the header.",
            )
        )


def _refuse_nonsense(solution: Solution, keep_all: bool, suspects: list[Array]) -> None:
    problem, moved = solution.problem, evidence.moved_deg(solution)
    station, hidden = station_of(problem, solution.values), evidence.below_horizon(solution)
    hidden = np.setdiff1d(hidden, [row for rows in suspects for row in rows]).astype(int)
    if moved > evidence.ASTRAY_DEG and not (keep_all and (solution.sigma0 or 0) > _ALL_OFF_SIGMA0):
        raise StarpairError(
            f"The observations put the station {moved:.1f}° from where the header has it.",
            kind="misfit",
            cure="Check the position, the clock and the date.",
        )
    if abs(station.lat) > np.pi / 2:
        lat = format_hemisphere(float(np.copysign(180, station.lat) - station.lat / DEGREE), "NS")
        lon = format_hemisphere(float(wrap(station.lon + np.pi) / DEGREE), "EW", 0)
        raise UndeterminedError(
            f"The latitude comes out past 90°: the station lies beyond the pole, at about {lat}, {lon}.",
            cure="Put that position in the header.",
        )
    if len(hidden) and not keep_all:
        message = f"{problem.target_name(hidden[0])} was below the horizon at this time"
        message += f", as were the targets of {len(hidden) - 1} more rows." if len(hidden) > 1 else "."
        raise StarpairError(
            problem.fault(
                hidden[0], message, cure="Check the target, the time, the clock and the position.", kind="misfit"
            )
        )


def _refuse_disagreement(solution: Solution, keep_all: bool) -> None:
    problem, wild = solution.problem, np.abs(solution.equations.misclosure)
    if not keep_all and wild.max() > evidence.ASTRAY_DEG * DEGREE:
        message = f"The readings disagree by {wild.max() / DEGREE:.0f}°, and no single row is to blame."
        cure = "Check the faces, the targets, and that each set kept one circle zero."
        raise StarpairError(problem.fault(solution.equations.row[wild.argmax()], message, cure=cure, kind="misfit"))
    if (moved := evidence.moved_deg(solution)) > evidence.ROUGH_DEG:
        problem.warnings.append(
            note(
                "misfit",
                f"The result lies {moved:.1f}° from the header's position.",
                "Check that, the clock and the date.",
            )
        )
    if (miss := evidence.rough_azimuth_miss(solution)) > 5 * DEGREE and not problem.method.distance:
        problem.warnings.append(
            note(
                "misfit",
                f"The result lies {miss / DEGREE:.0f}° from the mark's rough azimuth.",
                "Check both, and that it counts from north, or add '# azimuth-from: south'.",
            )
        )
