"""The saving as one assumption goes from low to high, as SVG. All of a brief's panels share one scale."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

from wayshare.report.answers import round_ticks
from wayshare.report.brief.content import Panel

_WIDTH = 180
_HEIGHT = 168

# the plot's edges
_LEFT = 32
_RIGHT = 176
_TOP = 6
_BOTTOM = 150

_LEAST_SPAN = 0.04
_WORST_SHOWN = -0.2  # a scheme that loses more runs off the chart, so that the others can be told apart
_LABEL_ROOM = 52  # between an end's label and the middle of that of the own value


def shared_ticks(panels: Sequence[Panel]) -> list[float]:
    savings = [x for panel in panels for curve in panel.curves for x in curve.savings if x is not None]
    return round_ticks([0.0, *(max(saving, _WORST_SHOWN) for saving in savings)], _LEAST_SPAN)


def _marks(panel: Panel, ticks: Sequence[float]) -> Iterator[str]:
    low = panel.values[0]
    high = panel.values[-1]

    def x(value: float) -> float:
        return round(_LEFT + (value - low) / (high - low) * (_RIGHT - _LEFT), 1)

    def y(saving: float) -> float:
        return round(_BOTTOM - (saving - ticks[0]) / (ticks[-1] - ticks[0]) * (_BOTTOM - _TOP), 1)

    for turn in panel.turns:
        left, right = (_LEFT, x(turn)) if turn < panel.own else (x(turn), _RIGHT)
        yield f'<rect class="turned" x="{left}" y="{_TOP}" width="{right - left:.1f}" height="{_BOTTOM - _TOP}"/>'
    for tick in ticks:
        yield f'<path class="{"grid" if tick else "zero"}" d="M{_LEFT} {y(tick)}H{_RIGHT}"/>'
        label = f"{round(100 * tick, 1):g}%".replace("-", "−")
        yield f'<text x="{_LEFT - 4}" y="{y(tick) + 3}" text-anchor="end">{label}</text>'
    own = x(panel.own)
    yield f'<path class="own" d="M{own} {_TOP}V{_BOTTOM + 4}"/>'
    for value, label in panel.labels.items():
        anchor = "start" if x(value) < _LEFT + 1 else "end" if x(value) > _RIGHT - 1 else "middle"
        across = x(value)
        if anchor == "middle":
            across = min(max(across, _LEFT + _LABEL_ROOM - 8), _RIGHT - _LABEL_ROOM)
        weight = ' font-weight="700"' if value == panel.own else ""
        yield f'<text x="{across}" y="{_HEIGHT - 4}" text-anchor="{anchor}"{weight}>{escape(label)}</text>'
    yield f'<svg y="{_TOP - 2}" height="{_BOTTOM - _TOP + 4}"><g transform="translate(0 {2 - _TOP})">'  # it clips
    for number, curve in enumerate(panel.curves):
        dashes = ' stroke-dasharray="4 3"' if number == len(panel.curves) - 1 else ""  # it often lies on another
        for is_shown, stretch in groupby(zip(panel.values, curve.savings), key=lambda pair: pair[1] is not None):
            if is_shown:
                points = " ".join(f"{x(value)},{y(saving or 0.0)}" for value, saving in stretch)
                name = f"<title>{escape(curve.title)}</title>"
                yield f'<polyline points="{points}" stroke="{curve.colour}"{dashes}>{name}</polyline>'
    yield "</g></svg>"


def panel_html(panel: Panel, ticks: Sequence[float]) -> str:
    title = escape(panel.title)
    caption = escape(panel.caption)
    picture = f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{title}. {caption}">'
    words = f"<b>{caption}</b>" if panel.turns else caption
    marks = "".join(_marks(panel, ticks))
    return f"<figure><h3>{title}</h3>{picture}{marks}</svg><figcaption>{words}</figcaption></figure>"
