"""A result as text, in the parts that the page lays out."""

from __future__ import annotations

from typing import Any, TypedDict

from notation.formats.result import Note, ResultJson, ToleranceJson
from reduction.reports import main_figures, statistics, text
from reduction.reports.main_figures import Answer


class Figure(TypedDict):
    title: str
    value: str
    interval: str  # the whole 95% one
    own_unit: str  # both again, in gon or mils
    beside: str
    leads: bool


class Screen(TypedDict):
    title: str
    answers: list[Figure]
    nights: list[dict[str, Any]]  # a table, where there are several; and one of the observers
    tolerance: ToleranceJson | None
    notes: list[Note]
    readback: list[str]
    unchecked: list[str]  # what the read-back does not settle
    largest: list[dict[str, Any]]
    budgets: list[dict[str, Any]]
    statistics: list[dict[str, Any]]
    position_lines: bool
    has_marks: bool


def _figure(answer: Answer) -> Figure:
    return {
        "title": answer.title.strip(),
        "value": answer.value,
        "interval": answer.size(answer.interval),
        "own_unit": "" if answer.form == "clock" else main_figures.in_own_unit(answer.figure, answer.interval),
        "beside": answer.beside,
        "leads": answer.leads,
    }


def for_the_screen(result: ResultJson) -> Screen:
    tables = [*statistics.statistics_tables(result), statistics.residual_table(result)]
    return {
        "title": text.title(result),
        "answers": [_figure(answer) for group in main_figures.groups(result) for answer in group],
        "nights": [vars(table) for table in main_figures.parts_tables(result)],
        "tolerance": result.get("tolerance"),
        "notes": [entry.copy() for entry in result["notes"]],
        "readback": list(result["readback"]),
        "unchecked": [words for table in text.unchecked_tables(result, whole=False) for _, words in table.rows],
        "largest": [{"text": own.statement, "cure": own.cure, "key": own.key} for own in text.largest_sources(result)],
        "budgets": [vars(table) for table in main_figures.budget_tables(result)],
        "statistics": [vars(table) for table in tables if table.rows],
        "position_lines": "position_lines" in result,
        "has_marks": "marks" in result,
    }
