"""A sweep's charts and its table of means. A dot is a run, a bar the spread over seeds, and a line joins the means."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import lru_cache
from html import escape
from typing import Any, NamedTuple

import altair as alt
import pandas as pd

from wayshare.report.colours import PALETTE
from wayshare.report.markup import table
from wayshare.report.view import Presentation, Unit, amount_text
from wayshare.study.rows import Row
from wayshare.study.summary import Group, Measure, cost, groups, saving, served
from wayshare.study.sweep import Sweep, Value, sweepable

PICKED = "picked"  # the name of a chart's selection
_SHAPES = ["circle", "square", "triangle-up", "diamond", "cross", "triangle-down"]
_Axes = tuple[tuple[str, tuple[str, ...]], ...]  # each setting's title and values


class Plot(NamedTuple):
    title: str
    measure: Measure
    format: str
    scale: float = 1.0


def _unit(rows: Sequence[Row]) -> Unit:
    return next((row.unit for row in rows if row.unit), "metres")


def plots(rows: Sequence[Row], currency: str) -> list[Plot]:
    most = max((row.baseline_cost or 0 for row in rows), default=0)
    name, size = {
        "money": (currency or "money", 1),
        "seconds": ("hours", 3600) if most >= 18_000 else ("min", 60),
    }.get(_unit(rows), ("km", 1000) if most >= 2000 else ("m", 1))
    return [
        Plot(f"Cost ({name})", cost, ",.4~r", 1 / size),
        *([Plot("Share served", served, ".0%")] if any(row.cargo for row in rows) else []),
        Plot("Saving", saving, ".1~%"),
    ]


def value_text(value: Value) -> str:
    return f"{value:,.10g}"


def dots(rows: Sequence[Row], plot: Plot, presentation: Presentation) -> pd.DataFrame:
    """A chart's data: a line for each side of each run that has the plot's measure."""
    found = []
    for row in rows:
        first, second, *_ = *map(value_text, row.run.values.values()), ""
        for baseline, side in ((False, presentation.together), (True, presentation.apart)):
            if (value := plot.measure(row, baseline)) is not None:
                found.append((first, second, side, second + side, value * plot.scale, row.run.id, row.run.seed + 1))
    return pd.DataFrame(found, columns=["first", "second", "side", "series", "value", "run", "scenario"])


def chart(sweep: Sweep, plot: Plot, presentation: Presentation) -> dict[str, Any]:
    """The Vega-Lite specification for `dots`."""
    titles = sweepable(sweep.document)
    axes = tuple((titles[key], tuple(map(value_text, values))) for key, values in sweep.vary.items())
    sides = (presentation.together,) if plot.measure is saving else (presentation.together, presentation.apart)
    return deepcopy(_chart(axes, sides, plot, bool(sweep.random)))


@lru_cache(maxsize=100)
def _chart(axes: _Axes, sides: tuple[str, ...], plot: Plot, random: bool) -> dict[str, Any]:
    """Series differ by dashes and shapes, and not by colour alone."""
    (title, firsts), (second_title, seconds), *_ = *axes, (None, ("",))
    field, names = ("second:N", seconds) if second_title else ("side:N", sides)
    legend = alt.Legend(orient="bottom", title=second_title, titleLimit=400, symbolOpacity=1, symbolStrokeWidth=0)
    base = alt.Chart().encode(
        alt.X("first:O", title=title).scale(domain=firsts, paddingInner=0.6, paddingOuter=0.2).axis(labelAngle=0),
        alt.XOffset("series:N").scale(domain=[second + side for second in seconds for side in sides]),
        alt.Color(field, legend=legend).scale(domain=names, range=PALETTE),
    )
    scale = alt.Scale(domain=[0, 1]) if plot.measure is served else alt.Scale(zero=plot.measure is saving, padding=10)

    def y(shorthand: str) -> alt.Y:
        return alt.Y(shorthand, title=None, scale=scale).axis(format=plot.format)

    key = alt.Legend(orient="bottom", title="Line", symbolStrokeColor="gray") if second_title and sides[1:] else None
    dashes = alt.StrokeDash("side:N", legend=key).scale(domain=sides, range=[[1, 0], [5, 4]])
    tips = [alt.Tooltip(column, title=name) for column, (name, _) in zip(("first:O", "second:O"), axes)]
    tips += [alt.Tooltip("side:N", title="Plan"), alt.Tooltip("value:Q", title=plot.title, format=plot.format)]
    tips += [alt.Tooltip("scenario:O", title="Random scenario")] if random else []
    pale = alt.Opacity("side:N", legend=None).scale(domain=sides, range=[0.8, 0.35 if second_title else 0.8])
    runs = base.mark_point(filled=True, size=70 if random else 120, cursor="pointer").encode(pale)
    spec = alt.layer(
        base.mark_rule(strokeWidth=8, opacity=0.2).encode(y("min(value):Q"), alt.Y2("max(value):Q")),
        base.mark_line().encode(y("mean(value):Q"), dashes),
        runs.encode(
            y("value:Q"), alt.Shape(field, legend=legend).scale(domain=names, range=_SHAPES), tooltip=tips
        ).add_params(alt.selection_point(PICKED, fields=["run"], toggle=False)),
        data=alt.NamedData("dots"),
    ).properties(title=plot.title, height=400)
    return {key: value for key, value in spec.to_dict().items() if key not in ("data", "config")}


def means_table(sweep: Sweep, rows: Sequence[Row], presentation: Presentation) -> str:
    """The charts' means as HTML."""

    def mean(measure: Measure, unit: Unit, baseline: bool = False) -> Callable[[Group], str]:
        return lambda group: amount_text(x.mean, unit) if (x := group.spread(measure, baseline=baseline)) else "–"

    sides = ((presentation.together.lower(), False), (presentation.apart.lower(), True))
    cells = {f"Cost {side}": mean(cost, _unit(rows), baseline) for side, baseline in sides}
    if sweep.document.get("vans"):
        cells["Cost by van alone"] = mean(lambda row, _: row.vans_only_cost, "money")
    cells["Saving"] = mean(saving, "share")
    if any(row.cargo for row in rows):
        cells["Runs compared"] = lambda group: f"{group.compared} of {len(group.rows)}"
        cells |= {f"Served {side}": mean(served, "share", baseline) for side, baseline in sides}
    cells["Proven best"] = lambda group: f"{group.proven} of {len(group.rows)}"
    head = [*(sweepable(sweep.document)[key] for key in sweep.vary), *cells]
    body = [
        [*(escape(value_text(value)) for value in group.values.values()), *(cell(group) for cell in cells.values())]
        for group in groups(rows)
    ]
    return table(head, body)
