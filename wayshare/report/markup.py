"""A report's parts as HTML, styled by `static/report.css`. Every text is escaped here."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from html import escape

from wayshare.report.colours import NEUTRAL
from wayshare.report.symbols import symbols_of
from wayshare.report.view import Figure, Halt, Itinerary, Line, Look, Report, Side, by_key, gain
from wayshare.roads.area import Area
from wayshare.scenario.columns import columns, item_lists
from wayshare.scenario.fields import Document
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.measures import modes_of
from wayshare.solvers.core.wording import clock_text, count_text
from wayshare.solvers.routing.modes import Mode

MOST_ROWS = 60
_PATHS = {Mode.BIKE: "cycleway", Mode.WALK: "footway"}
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
    others = by_key(f for f in (against.figures if against else ()) if alike or f.unit in always)
    cells = (
        f'<div title="{escape(figure.help)}"><dt>{escape(figure.label)}</dt>'
        f"<dd><b>{escape(figure.text)}</b>{_change(figure, others.get(figure.key))}</dd></div>"
        for figure in side.figures[:4]
    )
    return f'<dl class="ws-figures">{"".join(cells)}</dl>'


def legend(document: Document, area: Area, look: Look, sides: Sequence[Side]) -> str:
    """Of the markers, only those that these maps have."""
    model = kind_of(document["problem"]).model
    placed = {key: symbol for key, symbol in look.symbols.items() if document.get(key)}
    signs = {event.sign for side in sides for event in side.events}
    nouns = {key: column.title.lower() for key, column in columns(model).items()}
    nouns |= {key: item.noun for key, item in item_lists(model).items()}
    keys = []
    for key in (key for key in placed if key in nouns):
        keys += [(f"ws-pin ws-{symbol}", noun) for symbol, noun in symbols_of(document, look, key, nouns[key])]
    if any("destination" in columns(item) for key, item in item_lists(model).items() if key in placed):
        keys.append(("ws-pin ws-end", "destination"))
    keys += [(f"ws-sign ws-{sign}", text) for sign, text in look.signs.items() if sign in signs]
    keys += [("ws-stroke", look.solid), ("ws-stroke ws-dashed", look.dashed), ("ws-stroke ws-wide", look.wide)]
    modes = modes_of(document) if area.modes else ()
    keys += [(f"ws-stroke ws-{way}", way) for mode, way in _PATHS.items() if mode in modes]
    entries = (f'<span><i class="{style}"></i>{escape(text)}</span>' for style, text in keys if text)
    return f'<div class="ws-legend">{"".join(entries)}</div>'


def _name(name: str, colour: Mapping[str, str]) -> str:
    return f'<i class="ws-swatch" style="--c:{colour.get(name, NEUTRAL)}"></i>{escape(name)}'


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """`head` is text, and the cells of `rows` are HTML."""
    top = "".join(f"<th>{escape(text)}</th>" for text in head)
    body = "".join(f"<tr><th>{row[0]}</th>{''.join(f'<td>{cell}</td>' for cell in row[1:])}</tr>" for row in rows)
    return f'<div class="ws-scroll"><table class="ws-table"><tr>{top}</tr>{body}</table></div>'


def _more(total: int, shown: int) -> str:
    return f'<p class="ws-quiet">The first {shown} of {total:,}.</p>' if total > shown else ""


def comparison(report: Report) -> str:
    """All the figures of all the sides."""
    found = [by_key(side.figures) for side in report.sides]
    rows = [
        (escape(figure.label), *(escape(own[key].text) if key in own else "" for own in found))
        for key, figure in found[0].items()
    ]
    rows.append(("Proven best", *("yes" if side.plan.status == "optimal" else "no" for side in report.sides)))
    return table(("", *(side.title for side in report.sides)), rows)


def shares(together: Side, apart: Side) -> list[str]:
    """For each sort of mover or cargo, a table of what each one gains or loses; the largest changes, if many."""
    own = together.own_figures_beside(apart)
    tables = []
    for noun in dict.fromkeys(itinerary.noun for itinerary in together.itineraries):
        pairs = [(x.id, *own[x.id]) for x in together.itineraries if x.noun == noun and x.id in own]
        if len(pairs) > MOST_ROWS:
            pairs.sort(key=lambda pair: -abs(gain(*pair[1:])))
        if pairs:
            head = (f"{pairs[0][1].label}, by {noun}", together.title, apart.title, "Change")
            rows = ((escape(name), escape(a.text), escape(b.text), _change(a, b)) for name, a, b in pairs[:MOST_ROWS])
            tables.append(table(head, rows) + _more(len(pairs), MOST_ROWS))
    return tables


def holdings(side: Side) -> list[str]:
    """A table of the relay points that are used, if any are."""
    rows = [(escape(x.name), f"{x.handoffs:,}", f"{x.fullest:,}", clock_text(x.time)) for x in side.holdings]
    head = ("Relay point", "Handoffs", "Parcels at its fullest", "First at")
    return [table(head, rows[:MOST_ROWS]) + _more(len(rows), MOST_ROWS)] if rows else []


def notes(report: Report) -> str:
    return "".join(f'<p class="ws-quiet">{escape(note)}</p>' for note in report.notes)


def unserved(side: Side, look: Look) -> str:
    entries = side.plan.unserved
    if not entries:
        return ""
    rows = "".join(f"<li><b>{escape(entry.id)}</b>: {escape(entry.reason)}</li>" for entry in entries[:5])
    title = f"{count_text(side.plan.unserved_count, look.cargo)} not delivered"
    return f'<div class="ws-note ws-warn"><b>{title}</b><ul>{rows}</ul>{_more(len(entries), 5)}</div>'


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
    times += [time for side in sides for halt in side.halts for time in (halt.start, halt.end)]
    return min(times, default=0.0), max(times, default=0.0)


def timeline(side: Side, colour: Mapping[str, str], span: tuple[float, float], follow: str | None = None) -> str:
    """A row of bars for each mover and each rider, on an axis that the sides share."""
    start, length = span[0], max(span[1] - span[0], 1e-9)
    rows: dict[str, list[Line]] = {itinerary.id: [] for itinerary in side.itineraries}
    for line in side.lines:
        names = [name for name in dict.fromkeys((line.route, *line.leg.riders)) if name in rows]
        for name in names if follow is None or follow in names else ():
            rows[name].append(line)

    halts = defaultdict[str, list[Halt]](list)
    for halt in (halt for halt in side.halts if halt.end > halt.start and follow in (None, halt.route, *halt.cargo)):
        for name in (halt.route, *halt.cargo):
            halts[name].append(halt)

    def at(time: float) -> str:
        return f"{100 * (time - start) / length:.2f}%"

    def bar(since: float, until: float, text: str, kind: str, paint: str = "currentColor") -> str:
        tip = f"{clock_text(since)} to {clock_text(until)}: {text}"
        style = f"--c:{paint};left:{at(since)};right:calc(100% - {at(until)})"
        return f'<i class="{kind}" style="{style}" title="{escape(tip)}"></i>'

    def bars(name: str) -> Iterable[str]:
        for line in rows[name][:300]:
            yield bar(line.leg.depart, line.leg.arrive, line.text, "ws-dashed" * line.dashed, colour[line.mover])
        yield from (bar(halt.start, halt.end, halt.text, "ws-halt") for halt in halts[name][:300])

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
    key = '<p class="ws-quiet">Grey blocks are stops.</p>' if any(halts.values()) else ""
    return f'<div class="ws-timeline"><span></span><nav>{axis}</nav>{body}</div>{key}{_more(len(busy), MOST_ROWS)}'
