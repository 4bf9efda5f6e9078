"""A brief as one HTML file of two A4 pages. It has no script, and needs nothing beside it."""

from html import escape
from pathlib import Path
from string import Template

from wayshare.report.brief.chart import panel_html, shared_ticks
from wayshare.report.brief.content import Brief, Cell, Premise
from wayshare.report.brief.sketch import sketch_html

_HERE = Path(__file__).parent

# characters, so that a user's own words cannot push the brief onto a third page
_LONGEST_TITLE = 90
_LONGEST_DESCRIPTION = 260
_LONGEST_PREMISE = 110


def _cut(text: str, longest: int) -> str:
    return escape(text if len(text) <= longest else text[: longest - 1].rstrip() + "…")


def _cell(cell: Cell, leads: bool) -> str:
    detail = f"<small>{escape(cell.detail)}</small>" if cell.detail else ""
    return f"<td{' class=leads' if leads else ''}>{escape(cell.text) or '–'}{detail}</td>"


def _table(brief: Brief) -> str:
    leads = [heading.leads for heading in brief.headings]
    mark = "<small>tied</small>" if sum(leads) > 1 else "<small>cheapest</small>"
    head = "".join(
        f'<th scope="col" style="border-color:{x.colour}"{" class=leads" if x.leads else ""}>'
        f"{mark if x.leads else ''}{escape(x.title)}</th>"
        for x in brief.headings
    )
    rows = (
        f'<tr><th scope="row">{escape(row.label)}</th>{"".join(map(_cell, row.cells, leads))}</tr>'
        for row in brief.rows
    )
    return f"<table><thead><tr><td></td>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"


def _charts(brief: Brief) -> str:
    if not brief.panels:
        return "<p>No assumption has been varied yet.</p>"
    keys = [f'<span><i style="background:{x.colour}"></i>{escape(x.title)}</span>' for x in brief.headings[1:]]
    keys += ['<span><i class="own"></i>as assumed</span>', '<span><i class="turned"></i>another verdict</span>']
    ticks = shared_ticks(brief.panels)
    panels = "".join(panel_html(panel, ticks) for panel in brief.panels)
    return f'<p class="key">{"".join(keys)}</p><div class="panels">{panels}</div>'


def _premise(premise: Premise) -> str:
    mark = '<i class="yours">yours</i>' if premise.is_own else "<i>our default</i>"
    return f"<li><span><b>{escape(premise.label)}:</b> {_cut(premise.text, _LONGEST_PREMISE)}</span>{mark}</li>"


def brief_html(brief: Brief) -> str:
    first, *rest = map(escape, brief.verdict)
    cautions = escape(" ".join(brief.cautions))
    return Template((_HERE / "page.html").read_text("utf-8")).substitute(
        title=_cut(brief.title, _LONGEST_TITLE),
        description=_cut(brief.description, _LONGEST_DESCRIPTION),
        verdict=" ".join((f"<b>{first}</b>", *rest)),
        cautions=f'<p class="caution">{cautions}</p>' if cautions else "",
        table=_table(brief),
        charts=_charts(brief),
        scheme=escape(brief.sketch.title.lower()),
        map=sketch_html(brief.sketch),
        premises="".join(map(_premise, brief.premises)),
        method=escape(brief.method),
        credit=_cut(brief.sketch.area.attribution, _LONGEST_DESCRIPTION),
        styles=(_HERE / "page.css").read_text("utf-8"),
    )
