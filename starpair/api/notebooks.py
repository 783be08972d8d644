"""For a notebook: a pandas or Astropy table as a field book, and text and tables as HTML."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from html import escape
from typing import Any

from notation.csv_text import csv_text
from notation.errors import StarpairError, quoted
from notation.table_files import cell_text
from notation.text_tables import Table, printable
from starpair.api.inputs import is_astropy


def is_table(value: object) -> bool:
    is_a_frame = any(
        kind.__name__ == "DataFrame" and kind.__module__.startswith("pandas") for kind in type(value).__mro__
    )
    return is_a_frame or is_astropy(value, "Table")


def _text(value: Any) -> str:
    import numpy as np
    import pandas as pd

    if pd.isna(value) is True:
        return ""
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = pd.Timestamp(value) if isinstance(value, np.datetime64) else pd.Timedelta(value)
    if isinstance(value, dt.datetime):  # which may be of any century, unlike a workbook's
        return value.isoformat()
    return value.decode(errors="replace") if isinstance(value, bytes) else cell_text(value)


def _texts(values: Iterable[Any]) -> list[str]:
    """A column of midnights holds dates."""
    texts = [_text(value) for value in values]
    are_dates = all(text.endswith("T00:00:00") for text in texts if text)
    return [text.removesuffix("T00:00:00") for text in texts] if are_dates else texts


def _astropy_column(name: str, column: Any) -> tuple[str, list[str]]:
    """Its unit goes into its heading, where the reader checks it."""
    from reduction.reading.synonyms import SPLIT_ANGLES, column_name

    if is_astropy(column, "Time"):
        if column.scale != "utc":
            statement = f"The column {quoted(name)} is in {column.scale.upper()}."
            raise StarpairError(statement, cure="Give it in UTC, or as text with the key 'clock'.")
        column = column.copy()
        column.precision = 6
        return name, [f"{text}Z" for text in column.isot.tolist()]
    if not (unit := getattr(column, "unit", None)):
        return name, _texts(column)
    shown = {"deg_C": "°C", "deg_F": "°F"}.get(str(unit), str(unit))
    factor = 1.0
    if unit.physical_type == "angle":
        shown = "deg" if column_name(name) in SPLIT_ANGLES else "arcsec"
        factor = unit.to(shown)
    if column.dtype.kind not in "iuf":
        return f"{name} ({unit})", _texts(column)
    return f"{name} ({shown})", _texts(column.value * factor)


def _less_masked(column: Any, heading: str, texts: list[str]) -> tuple[str, list[str]]:
    import numpy as np

    masked = np.broadcast_to(getattr(column, "mask", False), len(texts))
    return heading, ["" if is_masked else text for text, is_masked in zip(texts, masked, strict=True)]


def book_text(table: Any) -> str:
    """As CSV. A named index is a column, and the comments that Astropy read above a table are its header."""
    comments = []
    if is_astropy(table, "Table"):
        columns = [_less_masked(table[name], *_astropy_column(name, table[name])) for name in table.colnames]
        comments = [f"#{'' if str(line).startswith('#') else ' '}{line}\n" for line in table.meta.get("comments", ())]
    else:
        named = [name for name in table.index.names if name is not None and name not in table.columns]
        columns = [(str(name), _texts(column)) for name, column in table.reset_index(named).items()]
    places = [str(k) for k in range(len(columns))]  # two columns may have one name
    lines = zip(*([name, *texts] for name, texts in columns), strict=True)
    _, _, text = csv_text(places, (dict(zip(places, line, strict=True)) for line in lines)).partition("\n")
    return "".join(comments) + text


def _html_table(table: Table) -> str:
    sides = ["right" if is_figure else "left" for is_figure in table.figures() or [False] * len(table.headings)]
    rows = []
    for k, line in enumerate(table.lines()):
        tag = "th" if table.headings and not k else "td"
        cells = (
            f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>' for cell, side in zip(line, sides, strict=True)
        )
        rows.append(f"<tr>{''.join(cells)}</tr>")
    title = f"<h4>{escape(printable(table.title))}</h4>" if table.title else ""
    return f"{title}<table>{''.join(rows)}</table>"


def html(parts: Iterable[str | Table]) -> str:
    """Users' text stays text, also for the notebook's typesetting of formulas."""
    blocks = [
        _html_table(part) if isinstance(part, Table) else f"<p>{'<br>'.join(map(escape, part.splitlines()))}</p>"
        for part in parts
    ]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(blocks)}</div>'
