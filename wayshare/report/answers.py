"""A question's answer as plain data, and as HTML with a chart that needs no script."""

import base64
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from statistics import fmean

_WIDTH = 720
_HEIGHT = 330

# the plot's edges
_LEFT = 52
_RIGHT = 712
_TOP = 44
_BOTTOM = 280

# readable on white and on black, since a picture cannot know its page
_INK = "#767676"
_BLUE = "#1f7fc4"


@dataclass(frozen=True, kw_only=True)
class Chart:
    """For each of the `labels` along the axis, a figure from each draw. `answer` is the position of one to mark.

    `draw` is what a draw is called. The means of a curve are joined by a line.
    """

    title: str
    axis: str
    labels: tuple[str, ...]
    draws: tuple[tuple[float, ...], ...]
    shares: bool = True
    target: float | None = None
    answer: int | None = None
    draw: str = "draw"
    is_curve: bool = True

    def text(self, value: float) -> str:
        return f"{round(100 * value, 1 if abs(value) < 0.1 else 0) + 0.0:g}%" if self.shares else f"{round(value, 1):g}"


@dataclass(frozen=True)
class Answer:
    question: str
    sentence: str
    chart: Chart
    assumptions: tuple[str, ...]
    table: tuple[tuple[str, ...], ...] = ()  # its header, and its rows


def round_ticks(values: Sequence[float], least_span: float) -> list[float]:
    """A few round numbers that span the values."""
    span = max(max(values) - min(values), least_span)
    power = 10.0 ** math.floor(math.log10(span / 4))
    step = next(size * power for size in (1, 2, 5, 10) if span / (size * power) <= 5)
    low = math.floor(min(values) / step + 1e-6)
    return [step * n for n in range(low, max(math.ceil(max(values) / step - 1e-6), low + 1) + 1)]


def _marks(chart: Chart) -> Iterator[str]:
    shown = [0.0, chart.target or 0.0, *(value for draws in chart.draws for value in draws)]
    ticks = round_ticks(shown, 0.01 if chart.shares else 4)
    band = (_RIGHT - _LEFT) / len(chart.labels)
    colour = _BLUE

    def y(value: float) -> float:
        return round(_BOTTOM - (value - ticks[0]) / (ticks[-1] - ticks[0]) * (_BOTTOM - _TOP), 1)

    def words(across: float, down: float, text: str, anchor: str = "middle", style: str = "") -> str:
        return f'<text x="{across:.1f}" y="{down:.1f}" text-anchor="{anchor}" {style}>{escape(text)}</text>'

    yield words(0, 16, chart.title, "start", 'font-weight="600"')
    yield words((_LEFT + _RIGHT) / 2, _HEIGHT - 6, chart.axis)
    for tick in ticks:
        yield f'<path d="M{_LEFT} {y(tick)}H{_RIGHT}" stroke="{_INK}" opacity="{0.2 if tick else 0.7}"/>'
        yield words(_LEFT - 8, y(tick) + 4, chart.text(tick), "end")
    if chart.target is not None:
        yield f'<path d="M{_LEFT} {y(chart.target)}H{_RIGHT}" stroke="{_INK}" stroke-dasharray="6 4"/>'
        yield words(_RIGHT, y(chart.target) - 6, f"aim: {chart.text(chart.target)}", "end")
    means = []
    for number, (label, draws) in enumerate(zip(chart.labels, chart.draws)):
        x = round(_LEFT + band * (number + 0.5), 1)
        if number == chart.answer:
            box = f'x="{x - 36}" y="{_TOP - 22}" width="72" height="{_BOTTOM - _TOP + 48}" rx="8"'
            yield f'<rect {box} fill="{colour}" opacity=".1"/>'
        yield words(x, _BOTTOM + 19, label)
        if draws:
            means.append(f"{x},{y(fmean(draws))}")
            yield f'<path d="M{x} {y(min(draws))}V{y(max(draws))}" stroke="{colour}" stroke-width="10" opacity=".25"/>'
            if not chart.is_curve:
                yield f'<path d="M{x - 18} {y(fmean(draws))}h36" stroke="{colour}" stroke-width="3"/>'
            heights = dict.fromkeys(map(y, draws))
            yield from (f'<circle cx="{x}" cy="{height}" r="3.5" fill="{colour}" opacity=".7"/>' for height in heights)
            yield words(x, y(max(draws)) - 9, chart.text(fmean(draws)), style=f'font-weight="700" fill="{colour}"')
    if chart.is_curve:
        yield f'<polyline points="{" ".join(means)}" fill="none" stroke="{colour}" stroke-width="2"/>'


def _picture(chart: Chart) -> str:
    head = (
        f'xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" font-family="sans-serif" font-size="14"'
    )
    svg = f'<svg {head} fill="{_INK}">{"".join(_marks(chart))}</svg>'
    means = (f"{chart.text(fmean(draws))} at {label}" for label, draws in zip(chart.labels, chart.draws) if draws)
    alt = escape(f"{chart.title}, by {chart.axis.lower()}: {', '.join(means)}.")
    return f'<img alt="{alt}" src="data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}">'


def _table(rows: Sequence[Sequence[str]]) -> str:
    def cells(row: Sequence[str], tag: str) -> str:
        return f"<tr><th>{escape(row[0])}</th>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in row[1:])}</tr>"

    if not rows:
        return ""
    parts = f"<thead>{cells(rows[0], 'th')}</thead><tbody>{''.join(cells(row, 'td') for row in rows[1:])}</tbody>"
    return f'<div class="ws-scroll"><table class="ws-table">{parts}</table></div>'


def answer_html(answer: Answer) -> str:
    """The sentence, and under it the chart beside the assumptions."""
    means = "the line joins their means" if answer.chart.is_curve else "the bar is their mean"
    key = f"A dot is a {answer.chart.draw}, and {means}."
    assumptions = "".join(f"<li>{escape(line)}</li>" for line in answer.assumptions)
    return (
        f'<section class="ws-answer"><h3>{escape(answer.question)}</h3>'
        f'<p class="ws-sentence">{escape(answer.sentence)}</p>{_table(answer.table)}'
        f'<div><figure>{_picture(answer.chart)}<figcaption class="ws-quiet">{key}</figcaption></figure>'
        f"<aside><h4>Assumptions</h4><ul>{assumptions}</ul></aside></div></section>"
    )
