"""The geometry of the report's column charts, which a template draws as SVG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from monitor.review.reports.airtime import ChannelLoad
from monitor.review.reports.tally import Trend

WIDTH = 720
_LEFT, _TOP, _BELOW = 44, 10, 22
_WIDEST_BAR = 28
_LABELS = {"hour": "%H:%M", "day": "%b %d", "week": "%b %d", "month": "%b %Y", "year": "%Y"}


@dataclass(frozen=True, slots=True)
class Column:
    label: str
    tip: str
    values: dict[str, float]  # by series, drawn side by side
    key: str  # which step or hour it is
    faint: bool = False


@dataclass(frozen=True, slots=True)
class Bar:
    x: float
    y: float
    width: float
    height: float
    series: str
    tip: str
    faint: bool
    key: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Chart:
    width: int = WIDTH
    left: int = _LEFT
    height: int
    bars: tuple[Bar, ...]
    grid: tuple[tuple[float, str], ...]  # y and its label
    labels: tuple[tuple[float, str], ...]  # x and its label


def trend_chart(trend: Trend, height: int = 170) -> Chart:
    columns = [
        Column(
            format(datetime.fromisoformat(row.name), _LABELS[trend.step]),
            f"{row.name}: {row.upheld} upheld and {row.unreviewed} unreviewed in {row.transmissions} transmissions",
            {"upheld": row.upheld_per_100 or 0.0, "unreviewed": row.unreviewed_per_100 or 0.0},
            row.name,
            row.few,
        )
        for row in trend.rows
    ]
    return _chart(columns, height=height, most_labels=10)


def load_chart(load: ChannelLoad, among: Sequence[ChannelLoad]) -> Chart:
    """On one scale with the other channels, so that they can be compared."""
    columns = [
        Column(f"{hour:02}", f"{hour:02}:00: {percent:.1f}% of the hour", {"plain": percent}, f"{hour:02}")
        for hour, percent in enumerate(load.percent_by_hour)
    ]
    return _chart(columns, height=110, most_labels=24, unit="%", top=max(max(each.percent_by_hour) for each in among))


def _chart(columns: Sequence[Column], *, height: int, most_labels: int, unit: str = "", top: float = 0.0) -> Chart:
    highest = max([top, *(value for column in columns for value in column.values.values())]) or 1.0
    step = _round_step(highest / 3)
    lines = math.ceil(highest / step - 1e-9)
    floor, slot = height - _BELOW, (WIDTH - _LEFT) / max(1, len(columns))
    scale = (floor - _TOP) / (lines * step)
    bars, labels = [], []
    for at, column in enumerate(columns):
        middle, count = _LEFT + (at + 0.5) * slot, len(column.values)
        width = min(_WIDEST_BAR, 0.8 * slot / count)
        for nth, (series, value) in enumerate(column.values.items()):
            if tall := value and max(1.0, value * scale):
                x = middle + (nth - count / 2) * width
                box = round(x, 1), round(floor - tall, 1), round(width, 1), round(tall, 1)
                bars.append(Bar(*box, series, column.tip, column.faint, column.key))
        if at % math.ceil(len(columns) / most_labels) == 0:
            labels.append((round(middle, 1), column.label))
    grid = tuple((round(floor - line * step * scale, 1), f"{line * step:g}{unit}") for line in range(lines + 1))
    return Chart(height=height, bars=tuple(bars), grid=grid, labels=tuple(labels))


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
