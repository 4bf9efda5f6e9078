"""The Settings menu, made from the fields of the scenario's model."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from wayshare.scenario.cells import choice_text
from wayshare.scenario.columns import Column, columns
from wayshare.scenario.defaults import for_mode
from wayshare.scenario.editor_keys import offered
from wayshare.scenario.edits import with_setting
from wayshare.scenario.fields import Document, Holds, seconds_of, time_text
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.measures import modes_of
from wayshare.scenario.rates import with_figure
from wayshare.server.draft import Draft
from wayshare.settings import settings
from wayshare.ui.binding import bind
from wayshare.ui.workbench.page import Page
from wayshare.ui.workbench.rates_table import rates_table

_PLAIN = (Holds.NUMBER, Holds.WHOLE, Holds.FLAG, Holds.CHOICE, Holds.TIME)
_SET_ELSEWHERE = ("format", "mode", "calendar", "costs", "defaults")
_METHOD_HELP = (
    "Auto gives a good plan at once, then a proof if there is time. Exact seeks the proof, and heuristic only a "
    "good plan. The others are the papers' own methods, for small scenarios."
)


def control(key: str, column: Column, value: Any, on_change: Callable[[Any], None]) -> None:
    """The widget for one plain field. `on_change` gets None when it is emptied."""
    value = column.default if value is None else value
    tip = column.help or None
    if column.holds is Holds.FLAG:
        st.toggle(column.title, help=tip, **bind(key, bool(value), on_change))
    elif column.holds is Holds.CHOICE:
        choices = column.choices if column.default else ("", *column.choices)
        binding = bind(key, value or "", lambda x: on_change(x or None))
        st.selectbox(column.title, choices, format_func=_words, help=tip, **binding)
    elif column.holds is Holds.TEXT:
        st.text_input(column.title, help=tip, **bind(key, value or "", lambda x: on_change(x.strip() or None)))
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
    return choice_text(name) if name else "As the scenario's"


def _leaves(fields: Iterable[Column], values: Document, *path: str) -> Iterator[tuple[tuple[str, ...], Column, Any]]:
    """The plain fields of an object and of the objects in it, each with the keys that lead to it, and its value."""
    for column in fields:
        if column.part:
            inner = [replace(x, title=f"{column.title}, {x.title.lower()}") for x in columns(column.part).values()]
            yield from _leaves(inner, values.get(column.key) or {}, *path, column.key)
        else:
            yield (*path, column.key), column, values.get(column.key)


def _set(page: Page, draft: Draft, path: tuple[str, ...], value: Any) -> None:
    page.edit(draft, with_setting(draft.document, path, value))


def _controls(page: Page, draft: Draft, name: str, fields: Iterable[Column], *owner: str) -> None:
    """Two abreast: of the scenario, or of its object `owner`."""
    leaves = list(_leaves(fields, draft.document[owner[0]] if owner else draft.document, *owner))
    for row in range(0, len(leaves), 2):
        for cell, (path, column, value) in zip(st.columns(2, vertical_alignment="bottom"), leaves[row : row + 2]):
            with cell:
                control("-".join((name, *path)), column, value, partial(_set, page, draft, path))


def _part(page: Page, draft: Draft, name: str, column: Column) -> None:
    """An optional object, such as prices."""
    assert column.part
    fields = columns(column.part)

    def switch(on: bool) -> None:
        _set(page, draft, (column.key,), {key: 1 for key, x in fields.items() if x.required} if on else None)

    is_on = draft.document.get(column.key) is not None
    if st.toggle(column.title, help=column.help or None, **bind(f"{name}-{column.key}", is_on, switch)) and is_on:
        _controls(page, draft, name, fields.values(), column.key)


def _speed_factors(draft: Draft, name: str, column: Column) -> None:
    """One for each mode that the scenario uses, so that a rush hour slows no walker."""
    modes = modes_of(draft.document)

    def change(mode: str, value: float | None) -> None:
        draft.change(with_figure(draft.document, (column.key, mode), value))

    for cell, mode in zip(st.columns(max(len(modes), 2), vertical_alignment="bottom"), modes):
        field = replace(column, title=f"{column.title}, {mode.doing}", holds=Holds.NUMBER, default=1, least=0.01)
        with cell:
            factor = for_mode(draft.document.get(column.key), mode)
            control(f"{name}-{column.key}-{mode}", field, factor, partial(change, mode.value))


def _solver(draft: Draft, name: str) -> None:
    methods = kind_of(draft.document["problem"]).problem.methods
    request = draft.request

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
    shown = offered(draft.document, model, [draft.document])
    fields = [column for key, column in shown.items() if key not in (*_SET_ELSEWHERE, *page.own_settings)]
    _controls(page, draft, name, [column for column in fields if column.holds in _PLAIN and len(column.choices) != 1])
    if draft.document.get("mode"):
        _speed_factors(draft, name, shown["speed_factor"])
    rates_table(draft, name)
    for column in fields:
        if column.part and not column.many:
            _part(page, draft, name, column)
    if page.settings:
        page.settings(draft)
    _solver(draft, name)
