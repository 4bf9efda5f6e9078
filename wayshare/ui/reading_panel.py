"""Shows how a file was read, and lets each choice be changed."""

import re
from collections.abc import Callable
from html import escape

import streamlit as st

from wayshare.files.reading import Basis, Choice, Reading
from wayshare.ui.binding import while_shown
from wayshare.ui.style import note, text, words_of_page

Restate = Callable[[dict[str, str]], None]
_MOST_CHOICES = 80
_WIDTH = 235


def reading_panel(reading: Reading, restate: Restate, key: str) -> None:
    """On a change, `restate` is called back with all that the user has now stated, to read the file again.

    `key` must differ for each upload.
    """
    if reading.rows:
        st.html(_first_rows(reading.rows))
    note(
        [*(f"Check this guess: {x.text}. {x.why}" for x in reading.doubts), *reading.omissions(constraint=True)], "warn"
    )
    choices = list(reading.choices.values())[:_MOST_CHOICES]
    for is_column in (True, False):
        if group := [choice for choice in choices if choice.key.startswith("columns.") == is_column]:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                for choice in group:
                    _control(reading, choice, restate, f"{key}-{choice.key}-{choice.value}")
    for remark in (*reading.remarks, *reading.omissions(constraint=False)):
        text(words_of_page()(remark), style="ws-quiet")


def _first_rows(rows: list[list[str]]) -> str:
    head, *body = (
        "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
        for row, tag in zip(rows, ["th"] + ["td"] * len(rows))
    )
    return f'<div class="ws-first-rows"><table><thead>{head}</thead><tbody>{"".join(body)}</tbody></table></div>'


def _control(reading: Reading, choice: Choice, restate: Restate, key: str) -> None:
    values = list(dict.fromkeys([*choice.options, choice.value]))
    label = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", choice.label[:1].upper() + choice.label[1:])  # labels are Markdown
    st.selectbox(
        label + (" :orange[:material/warning:]" if choice.basis is Basis.DOUBTFUL else ""),
        values,
        values.index(choice.value),
        format_func=lambda value: choice.options.get(value, value),
        key=key,
        on_change=while_shown(lambda: restate({**reading.stated, choice.key: st.session_state[key] or choice.value})),
        accept_new_options=choice.free,
        width=_WIDTH,
    )
