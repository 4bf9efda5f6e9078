"""The Settings menu, made from the fields of the scenario's model."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from wayshare.scenario.columns import Column, columns
from wayshare.scenario.edits import with_values
from wayshare.scenario.fields import Holds, seconds_of, time_text
from wayshare.scenario.kinds import kind_of
from wayshare.server.draft import Draft
from wayshare.settings import settings
from wayshare.ui.binding import bind, set_key
from wayshare.ui.workbench.page import Page

_PLAIN = (Holds.NUMBER, Holds.WHOLE, Holds.FLAG, Holds.CHOICE, Holds.TIME)
_METHOD_HELP = (
    "Auto gives a good plan at once, then a proof if there is time. Exact seeks the proof, and heuristic only a "
    "good plan. The others are the papers' own methods, for small scenarios."
)


def control(key: str, column: Column, value: Any, on_change: Callable[[Any], None]) -> None:
    """The widget for one plain field. `on_change` gets None when it is emptied."""
    value, tip = column.default if value is None else value, column.help or None
    if column.holds is Holds.FLAG:
        st.toggle(column.title, help=tip, **bind(key, bool(value), on_change))
    elif column.holds is Holds.CHOICE:
        st.selectbox(column.title, column.choices, format_func=_words, help=tip, **bind(key, value, on_change))
    elif column.holds is Holds.TIME:
        seconds = seconds_of({"earliest": value}, "earliest")
        shown = value if isinstance(value, str) else time_text(seconds) if seconds else ""
        st.text_input(column.title, placeholder="08:00", help=tip, **bind(key, shown, lambda x: on_change(x or None)))
    else:
        number: Any = int if column.holds is Holds.WHOLE else float
        fraction = column.most is not None and column.most <= 1
        st.number_input(
            column.title,
            min_value=None if column.least is None else number(column.least),
            value=None,
            placeholder="not set",
            step=number(0.05 if fraction else 1),
            format="%d" if number is int else "%.10g",
            help=tip,
            **bind(key, None if value is None else number(value), on_change),
        )


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _part(draft: Draft, name: str, column: Column) -> None:
    """An optional object of plain fields, such as prices."""
    assert column.part
    fields, values = columns(column.part), draft.document.get(column.key)
    fresh = {key: 1 for key, field in fields.items() if field.required}
    switch = bind(name, values is not None, lambda on: set_key(draft, column.key, fresh if on else None))
    if st.toggle(column.title, help=column.help or None, **switch) and values is not None:
        cells = st.columns(2, vertical_alignment="bottom")
        for number, (key, field) in enumerate(fields.items()):

            def change(value: Any, key: str = key) -> None:
                set_key(draft, column.key, with_values(draft.document.get(column.key, {}), {key: value}))

            with cells[number % 2]:
                control(f"{name}-{key}", field, values.get(key), change)


def _solver(draft: Draft, name: str) -> None:
    methods, request = kind_of(draft.document["problem"]).problem.methods, draft.request

    def ask(**changes: Any) -> None:
        draft.ask(replace(draft.request, **changes))

    left, right = st.columns(2)
    choice = bind(f"{name}-method", request.method, lambda method: ask(method=method, options={}))
    left.selectbox("Method", list(methods), help=_METHOD_HELP, **choice)
    limit = bind(f"{name}-limit", float(request.time_limit), lambda seconds: ask(time_limit=seconds))
    longest = float(settings().time_limit)
    right.number_input("Time limit (s)", min(0.1, longest), longest, step=5.0, format="%g", **limit)
    for option, usual in methods.get(request.method, {}).items():

        def change(value: Any, option: str = option) -> None:
            ask(options=draft.request.options | {option: value})

        widget = bind(f"{name}-option-{option}", request.options.get(option, usual), change)
        if isinstance(usual, bool):
            st.toggle(_words(option), **widget)
        else:
            st.number_input(_words(option), min_value=type(usual)(0), **widget)


def settings_form(page: Page, draft: Draft) -> None:
    name = f"{draft.document['problem']}-setting"
    model = kind_of(draft.document["problem"]).model
    fields = [column for key, column in columns(model).items() if key not in ("format", *page.own_settings)]
    plain = [column for column in fields if column.holds in _PLAIN]
    for row in range(0, len(plain), 2):
        for cell, column in zip(st.columns(2, vertical_alignment="bottom"), plain[row : row + 2]):
            with cell:
                change = partial(set_key, draft, column.key)
                control(f"{name}-{column.key}", column, draft.document.get(column.key), change)
    for column in fields:
        if column.part and not column.many:
            _part(draft, f"{name}-{column.key}", column)
    if page.settings:
        page.settings(draft)
    _solver(draft, name)
