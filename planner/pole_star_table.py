"""A table for finding the pole star at any hour."""

from __future__ import annotations

import numpy as np

from notation.formats.programme import FinderRow
from notation.text_tables import Table
from planner.event import Event
from planner.night import Night
from planner.output.text import setting
from planner.pointing_settings import part_of, settings
from spherics.units import DAY_S

_FAINTEST_BY_DAY = 2.5
_STEP_S = 1200


def seen_by_day(night: Night, target: int) -> bool:
    return night.sky.catalogue.magnitude(target) <= _FAINTEST_BY_DAY


def finder(night: Night, target: int) -> tuple[list[FinderRow], Table]:
    """Where the star stands every 20 minutes for 24 hours, for finding it by day."""
    keeper = night.keeper
    wait_s = -keeper.readings(np.array([night.opens_s])).item() % _STEP_S
    first_s = night.opens_s + wait_s * keeper.second_s
    tt_s = first_s + np.arange(0, DAY_S, _STEP_S) * keeper.second_s
    events = [Event(0, target, own_s) for own_s in tt_s.tolist()]
    rows = [part_of(row, FinderRow) for row in settings(night, events, points={})]
    lines: list[list[str]] = [[] for _ in range(len(rows) // 4)]  # four quarters of the day, side by side
    for k, (row, (_, time)) in enumerate(zip(rows, keeper.written(tt_s, 0), strict=True)):
        azimuth = setting(row["azimuth_deg"], night.limits.angles, fine=False)
        zenith = setting(row["zenith_setting_deg"], night.limits.angles, fine=False)
        lines[k % len(lines)] += [time[:5], azimuth, zenith]
    when = " by day" if seen_by_day(night, target) else ""
    title = f"Finding {night.sky.catalogue.label(target)}{when}, from noon to noon"
    return rows, Table(title, ["Clock", "Az.", "Zenith"] * 4, lines)
