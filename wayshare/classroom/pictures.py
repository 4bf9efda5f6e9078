"""A step's pictures as HTML, styled by `board.css`. Whatever has a colour also has a word, a shape or a dash."""

from collections.abc import Collection, Iterable, Sequence
from html import escape
from typing import NamedTuple

from wayshare.classroom.lesson import number

WIDTH = 420  # of a drawing, so that its text is still legible on a phone


def figure(title: str, body: str, note: str = "") -> str:
    foot = f"<p>{escape(note)}</p>" if note else ""
    return f'<figure class="cr-figure"><figcaption>{escape(title)}</figcaption><div>{body}</div>{foot}</figure>'


def drawing(title: str, shapes: Iterable[str], height: float, note: str = "") -> str:
    head = f'<svg viewBox="0 0 {WIDTH} {height:g}" role="img" aria-label="{escape(title)}">'
    return figure(title, f"{head}{''.join(shapes)}</svg>", note)


def text(at: complex, words: str, style: str = "") -> str:
    """Points are complex numbers: x to the right, and y down."""
    return f'<text x="{at.real:.1f}" y="{at.imag:.1f}" class="{style}">{escape(words)}</text>'


def tag(at: complex, words: str, style: str = "", *, size: float = 15) -> str:
    """A text in a rounded box."""
    width = max(len(words) * size * 0.58 + size * 0.7, size * 1.4)
    height = size * 1.4
    corner = at - complex(width, height) / 2
    box = f'x="{corner.real:.1f}" y="{corner.imag:.1f}" width="{width:.1f}" height="{height:.1f}" rx="{size / 2.5:g}"'
    return f'<g class="cr-tag {style}" font-size="{size:g}"><rect {box}/>{text(at, words)}</g>'


def stroke(points: Sequence[complex], style: str, *, curved: bool = False) -> str:
    """A line through the points or, if `curved`, from the first to the third and drawn towards the second."""
    first, *rest = (f"{point.real:.1f} {point.imag:.1f}" for point in points)
    return f'<path class="cr-line {style}" d="M{first}{"Q" if curved else "L"}{" ".join(rest)}"/>'


def arrow(
    start: complex, end: complex, style: str, *, bend: float = 0, margin: float = 21
) -> tuple[str, list[complex]]:
    """An arrow that stops `margin` short of its ends and swings `bend` to its right; and spots for its label."""
    right = (end - start) / abs(end - start) * 1j
    pull = (start + end) / 2 + 2 * bend * right
    out = (pull - start) / abs(pull - start)
    back = (pull - end) / abs(pull - end)
    tail = start + out * margin
    tip = end + back * margin
    head = stroke([tip, tip + back * (12 + 5.5j), tip + back * (12 - 5.5j)], "cr-head")
    shaft = stroke([tail, pull, tip + back * 10], "", curved=True)
    along = [(1 - t) ** 2 * tail + 2 * t * (1 - t) * pull + t**2 * tip for t in (0.5, 0.36, 0.64, 0.22)]
    return f'<g class="{style}">{shaft}{head}</g>', along


def table(
    title: str, rows: Sequence[Sequence[str]], *, marked: Collection[tuple[int, int]] = (), note: str = ""
) -> str:
    """The first row and column are headers. `marked` cells, as (row, column), are boxed and bold."""

    def cell(row: int, column: int, words: str) -> str:
        name = "td" if row and column else "th"
        return f"<{name}>{f'<mark>{escape(words)}</mark>' if (row, column) in marked else escape(words)}</{name}>"

    lines = ("".join(cell(r, c, words) for c, words in enumerate(row)) for r, row in enumerate(rows))
    return figure(title, f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>", note)


class Piece(NamedTuple):
    """A stretch of a bar."""

    size: float
    words: str
    style: str


def bars(title: str, rows: Sequence[tuple[str, Sequence[Piece], str]], full: float, note: str = "") -> str:
    """Each row has a name, pieces on a track that is `full` long, and a remark."""
    lines = []
    for name, pieces, remark in rows:
        track = "".join(
            f'<i class="{piece.style}" style="width:{100 * piece.size / (full or 1):.1f}%">{escape(piece.words)}</i>'
            for piece in pieces
            if piece.size > 0
        )
        lines.append(f"<p><b>{escape(name)}</b><span>{escape(remark)}</span></p><div>{track}</div>")
    return figure(title, f'<div class="cr-bars">{"".join(lines)}</div>', note)


def amounts(title: str, sizes: Sequence[tuple[str, float]], full: float, note: str = "") -> str:
    """One plain bar for each name."""
    rows = [(name, [Piece(size, "", "cr-4")], number(size)) for name, size in sizes]
    return bars(title, rows, full, note)
