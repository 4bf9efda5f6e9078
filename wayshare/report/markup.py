"""A report's parts as HTML, styled by `static/report.css`. Every text is escaped here."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from html import escape

from wayshare.report.causes import by_cause
from wayshare.report.colours import NEUTRAL
from wayshare.report.view import CargoStop, Figure, Itinerary, Line, Presentation, Report, Side, by_key, gain
from wayshare.solvers.core.plan import Unserved
from wayshare.solvers.core.wording import clock_text, count_text

Cell = str | tuple[str, float]  # HTML, with the number by which it is sorted
MOST_ROWS = 60  # of a timeline or another drawing

# rows of a table: beyond the first it can be searched, and beyond the second it is cut
_LONG = 12
_LONGEST = 3000

_FEW_REASONS = 3
_MOST_REASONS = 300
_TICKS = (1, 5, 15, 60, 300, 600, 900, 1800, 3600, 7200, 21_600, 86_400)


def _change(ours: Figure, theirs: Figure | None) -> str:
    """A signed difference, so that a gain does not rest on its colour."""
    if not theirs or not (change := ours.signed_change(theirs)):
        return ""
    return f' <span class="ws-change {"ws-gain" if gain(ours, theirs) > 0 else "ws-loss"}">{escape(change)}</span>'


def headline(side: Side, against: Side | None = None) -> str:
    """A side's first four figures. Costs are compared only where both sides serve the same."""
    alike = against is not None and against.plan.unserved_count == side.plan.unserved_count
    always = ("count",) if side.serves_first else ("count", "money")
    rival_figures = against.figures if against else ()
    others = by_key(f for f in rival_figures if alike or f.unit in always)
    cells = (
        f'<div title="{escape(figure.help)}"><dt>{escape(figure.label)}</dt>'
        f"<dd><b>{escape(figure.text)}</b>{_change(figure, others.get(figure.key))}</dd></div>"
        for figure in side.figures[:4]
    )
    return f'<div class="ws-headline"><dl class="ws-figures">{"".join(cells)}</dl></div>'


def _name(name: str, colour: Mapping[str, str]) -> str:
    return f'<i class="ws-swatch" style="--c:{colour.get(name, NEUTRAL)}"></i>{escape(name)}'


def _cell(cell: Cell, tag: str) -> str:
    html, value = (cell, "") if isinstance(cell, str) else (cell[0], f' data-value="{cell[1]:.10g}"')
    return f"<{tag}{value}>{html}</{tag}>"


def _figure(figure: Figure) -> Cell:
    return escape(figure.text), figure.value


def table(head: Sequence[str], rows: Iterable[Sequence[Cell]], *, searchable: bool = True) -> str:
    """`head` is text. A long table scrolls, and `static/tables.js` sorts and searches it."""
    rows = list(rows)
    is_long = searchable and len(rows) > _LONG
    shown = rows[:_LONGEST]
    top = "".join(f"<th><button>{escape(x)}</button></th>" if is_long else f"<th>{escape(x)}</th>" for x in head)
    body = "".join(f"<tr>{_cell(row[0], 'th')}{''.join(_cell(cell, 'td') for cell in row[1:])}</tr>" for row in shown)
    parts = f"<thead><tr>{top}</tr></thead><tbody>{body}</tbody>"
    whole = f'<div class="ws-scroll"><table class="ws-table">{parts}</table></div>'
    if not is_long:
        return whole
    box = f'<input type="search" placeholder="Search" aria-label="Search: {escape(head[0])}">'
    count = f"<output>{len(shown):,} rows</output>"
    return f'<div class="ws-long"><p>{box}{count}</p>{whole}{_more(len(rows), _LONGEST)}</div>'


def _more(total: int, shown: int) -> str:
    return f'<p class="ws-quiet">The first {shown:,} of {total:,}.</p>' if total > shown else ""


def comparison(report: Report) -> str:
    """All the figures of all the sides."""
    found = [by_key(side.figures) for side in report.sides]
    rows = [
        (
            escape(figure.label),
            *(escape(own[key].text) if key in own and own[key].is_like(figure) else "" for own in found),
        )
        for key, figure in found[0].items()
    ]
    rows.append(("Proven best", *("yes" if side.plan.status == "optimal" else "no" for side in report.sides)))
    return table(("", *(side.title for side in report.sides)), rows, searchable=False)


def shares(together: Side, apart: Side) -> list[str]:
    """For each sort of mover or cargo, a table of what each one gains or loses; if many, the largest changes first."""
    own = together.own_figures_beside(apart)
    tables = []
    for noun in dict.fromkeys(itinerary.noun for itinerary in together.itineraries):
        pairs = [(x.id, *own[x.id]) for x in together.itineraries if x.noun == noun and x.id in own]
        if len(pairs) > _LONG:
            pairs.sort(key=lambda pair: -abs(gain(*pair[1:])))
        if pairs:
            head = (f"{pairs[0][1].label}, by {noun}", together.title, apart.title, "Change")
            rows = ((escape(name), _figure(a), _figure(b), (_change(a, b), a.value - b.value)) for name, a, b in pairs)
            tables.append(table(head, rows))
    return tables


def holdings(side: Side) -> list[str]:
    """A table of the relay points that are used, if any are."""
    rows = [
        (escape(x.name), (f"{x.handoffs:,}", x.handoffs), (f"{x.fullest:,}", x.fullest), (clock_text(x.time), x.time))
        for x in side.holdings
    ]
    return [table(("Relay point", "Handoffs", "Parcels at its fullest", "First at"), rows)] if rows else []


def notes(report: Report) -> str:
    return "".join(f'<p class="ws-quiet">{escape(note)}</p>' for note in report.notes)


def _reasons(side: Side, entries: Sequence[Unserved]) -> str:
    rows = "".join(f"<li><b>{escape(x.id)}</b>: {escape(side.reasons[x.id])}</li>" for x in entries[:_MOST_REASONS])
    return f"<ul>{rows}</ul>{_more(len(entries), _MOST_REASONS)}"


def unserved(side: Side, presentation: Presentation) -> str:
    """A few reasons are told one by one. More are counted by cause, and each cause opens to its own."""
    entries = side.plan.unserved
    total = side.plan.unserved_count
    if not entries:
        return ""
    causes = (
        f'<details class="ws-cause" style="--share:{100 * group.amount / max(total, 1):.0f}%">'
        f"<summary><b>{group.amount:,}</b> {escape(group.cause)}</summary>{_reasons(side, group.entries)}</details>"
        for group in by_cause(entries)
    )
    body = _reasons(side, entries) if len(entries) <= _FEW_REASONS else "".join(causes)
    title = escape(f"{side.title}: {count_text(total, presentation.cargo)} not delivered")
    return f'<div class="ws-note ws-warn"><b>{title}</b>{body}</div>'


def itinerary_cards(itineraries: Sequence[Itinerary], colour: Mapping[str, str], *, most: int = MOST_ROWS) -> str:
    exact = _brief([step.time for itinerary in itineraries[:most] for step in itinerary.steps])
    cards = []
    for itinerary in itineraries[:most]:
        figures = " · ".join(escape(f"{figure.label.lower()} {figure.text}") for figure in itinerary.figures)
        steps = "".join(
            f"<li><time>{clock_text(step.time, exact=exact)}</time><span>{escape(step.text)}</span></li>"
            for step in itinerary.steps[:500]
        )
        head = f'<h4>{_name(itinerary.id, colour)}</h4><p class="ws-quiet">{escape(itinerary.noun)} · {figures}'.rstrip(
            "· "
        )
        cards.append(f"<section>{head}</p><ol>{steps}</ol>{_more(len(itinerary.steps), 500)}</section>")
    return f'<div class="ws-itineraries">{"".join(cards)}</div>{_more(len(itineraries), most)}'


def _brief(times: Sequence[float]) -> bool:
    """Whether it is all over so soon that minutes would not tell the steps apart."""
    return bool(times) and max(times) - min(times) < 300


def time_span(sides: Sequence[Side]) -> tuple[float, float]:
    times = [time for side in sides for line in side.lines for time in (line.leg.depart, line.leg.arrive)]
    times += [time for side in sides for halt in side.cargo_stops for time in (halt.start, halt.end)]
    return min(times, default=0.0), max(times, default=0.0)


def timeline(side: Side, colour: Mapping[str, str], span: tuple[float, float], follow: str | None = None) -> str:
    """A row of bars for each mover and each rider, on an axis that the sides share."""
    start = span[0]
    length = max(span[1] - span[0], 1e-9)
    rows: dict[str, list[Line]] = {itinerary.id: [] for itinerary in side.itineraries}
    for line in side.lines:
        names = [name for name in dict.fromkeys((line.route, *line.leg.riders)) if name in rows]
        if follow is None or follow in names:
            for name in names:
                rows[name].append(line)

    cargo_stops = defaultdict[str, list[CargoStop]](list)
    for halt in (
        halt for halt in side.cargo_stops if halt.end > halt.start and follow in (None, halt.route, *halt.cargo)
    ):
        for name in (halt.route, *halt.cargo):
            cargo_stops[name].append(halt)

    def at(time: float) -> str:
        return f"{100 * (time - start) / length:.2f}%"

    def bar(since: float, until: float, text: str, kind: str, paint: str = "currentColor") -> str:
        tip = f"{clock_text(since)} to {clock_text(until)}: {text}"
        style = f"--c:{paint};left:{at(since)};right:calc(100% - {at(until)})"
        return f'<i class="{kind}" style="{style}" title="{escape(tip)}"></i>'

    def bars(name: str) -> Iterable[str]:
        for line in rows[name][:300]:
            kind = "ws-dashed" if line.dashed else "" if line.run is None else "ws-ride"
            yield bar(line.leg.depart, line.leg.arrive, line.text, kind, colour[line.mover])
        yield from (bar(halt.start, halt.end, halt.text, "ws-halt") for halt in cargo_stops[name][:300])

    def signs(name: str) -> Iterable[str]:
        for event in side.events:
            if event.time is not None and name in event.who:
                tip = escape(event.text)
                yield f'<b class="ws-sign ws-{event.sign}" style="left:{at(event.time)}" title="{tip}"></b>'

    busy = [name for name, lines in rows.items() if lines]
    body = "".join(
        f"<span>{escape(name)}</span><div>{''.join(bars(name))}{''.join(signs(name))}</div>"
        for name in busy[:MOST_ROWS]
    )
    step = next((tick for tick in _TICKS if length / tick <= 6), int(length / 5))
    marks = range(-int(-start // step) * step, int(span[1]) + 1, step)
    axis = "".join(f'<time style="left:{at(t)}">{clock_text(t % 86_400, exact=True)}</time>' for t in marks)
    key = '<p class="ws-quiet">Grey blocks are stops.</p>' if any(cargo_stops.values()) else ""
    return f'<div class="ws-timeline"><span></span><nav>{axis}</nav>{body}</div>{key}{_more(len(busy), MOST_ROWS)}'
