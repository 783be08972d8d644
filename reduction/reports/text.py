"""A result's JSON as tables, in the order of reading: the answer, the read-back, the budget, the statistics."""

from __future__ import annotations

from collections.abc import Iterator

from notation.errors import Fault, listed, note
from notation.formats.result import ResultJson
from notation.significant_digits import source_words
from notation.text_tables import Table, printable
from reduction.reports import main_figures, statistics

# What a person can tell from the read-back: the hour, the day, the clock's state and the station's place.
_READ_BACK = ("zone", "date", "clock", "latitude", "longitude", "grid")
_SEEN_BY_COMPASS_ARCSEC = 20 * 3600.0


def title(result: ResultJson) -> str:
    name = ": ".join(filter(None, [result.get("station"), result["method"]]))
    return printable(f"SIMULATED. {name}" if "simulated" in result else name)


def is_settled_by_read_back(assumption: str, moves_arcsec: float, result: ResultJson) -> bool:
    """Whether a slip that the book cannot rule out would be noticed by one who reads the read-back."""
    return assumption in _READ_BACK or ("marks" in result and moves_arcsec > _SEEN_BY_COMPASS_ARCSEC)


def unchecked_tables(result: ResultJson, whole: bool) -> list[Table]:
    """Beside the result, only what the read-back does not settle."""
    rows = [
        [entry["assumption"], entry["text"]]
        for entry in result["unchecked"]
        if whole or not is_settled_by_read_back(entry["assumption"], entry["moves_arcsec"], result)
    ]
    return [Table("Not checked by this book", [], rows)] if rows else []


def largest_sources(result: ResultJson) -> Iterator[Fault]:
    """Which source limits the first answers, and what would shrink it."""
    for group in main_figures.groups(result)[:1]:
        entries = main_figures.largest_sources(group)
        for entry, headings in entries:
            whose = f" for {listed(headings).lower()}" if len(entries) > 1 else ""
            source = source_words(entry["source"])
            yield note("budget", f"The largest source{whose} is the {source}.", entry["cure"], key=entry.get("key"))


def _largest(result: ResultJson, with_flags: bool) -> Table:
    sources = largest_sources(result)
    return Table("", [], [[own.message if with_flags else f"{own.statement} {own.cure}".strip()] for own in sources])


def tables(result: ResultJson, whole: bool = False, with_flags: bool = False) -> list[Table]:
    """With `whole`, all that is unchecked and every answer's budget. `with_flags`, a cure names its flag."""
    budgets = main_figures.budget_tables(result)
    found = [
        Table("Result", [], main_figures.answer_rows(result)),
        Table("", [], [[sentence] for sentence in main_figures.verdict(result)]),
        *main_figures.parts_tables(result),
        Table("Read this back", [], [[sentence] for sentence in result["readback"]]),
        *unchecked_tables(result, whole),
        *budgets[:1],
        _largest(result, with_flags),
        *(budgets[1:] if whole else budgets[1:2]),
        *statistics.statistics_tables(result),
    ]
    return [table for table in found if table.rows]


def to_text(result: ResultJson, residuals: bool = False) -> str:
    shown = [str(table) for table in tables(result, with_flags=True)]
    if residuals:
        shown.append(str(statistics.residual_table(result, star=str)))
    return f"{title(result)}\n\n" + "\n\n".join(shown)
