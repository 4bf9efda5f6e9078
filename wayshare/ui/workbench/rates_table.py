"""Settings' one table of every rate, and the names of those who have a rate of their own."""

from functools import partial
from typing import Any

import streamlit as st

from wayshare.scenario import rates
from wayshare.scenario.defaults import has_defaults
from wayshare.scenario.edits import with_values
from wayshare.scenario.fields import Document
from wayshare.scenario.rates import RATES, Payee
from wayshare.server.draft import Draft
from wayshare.solvers.core.wording import names_text
from wayshare.solvers.routing.modes import Mode
from wayshare.ui.binding import bind
from wayshare.ui.style import note, text

_HEADS = {"per_hour": "Pay an hour", "per_parcel": "Pay a parcel", "co2_g_per_km": "CO2 (g/km)"}


def _payees(document: Document) -> list[Payee]:
    """On a relay's page, also the modes that a carrier could be given."""
    offered = [Payee(mode) for mode in Mode] if "carriers" in document and document.get("mode") else []
    payees = [*offered, rates.payee_of(document), *rates.payees_in_use(document)]
    return sorted(dict.fromkeys(payees), key=lambda payee: payee.van)


def _set(draft: Draft, path: tuple[str, ...], value: Any) -> None:
    document = rates.with_figure(draft.document, path, value)
    draft.change(document if rates.has_costs(document) else document | {"costs": {}})


def _figure(draft: Draft, name: str, label: str, path: tuple[str, ...], value: float, *, labelled: bool) -> None:
    """A figure that nobody has set shows in grey, in an empty field."""
    said = float(value) if rates.is_said(draft.document, path) else None
    st.number_input(
        label,
        min_value=0.0,
        value=None,
        step=1.0,
        format="%.10g",
        placeholder=f"{value:g}",
        label_visibility="visible" if labelled else "collapsed",
        **bind("-".join((name, *path)), said, partial(_set, draft, path)),
    )


def _table(draft: Draft, name: str) -> None:
    costs = rates.costs_of(draft.document)
    keys = [key for key in RATES if key != "per_parcel" or "carriers" in draft.document]
    for cell, key in zip(st.columns(1 + len(keys))[1:], keys):
        cell.caption(_HEADS[key])
    for payee in _payees(draft.document):
        first, *cells = st.columns(1 + len(keys), vertical_alignment="center")
        with first:
            text(payee.title)
        for cell, key in zip(cells, keys):
            with cell:
                label = f"{_HEADS[key]}, {payee.title.lower()}"
                _figure(draft, name, label, payee.path(key), rates.rate_of(costs, payee, key), labelled=False)


def _own_rates(draft: Draft) -> None:
    movers = [item for item, _ in rates.movers_of(draft.document)]
    if own := [item["id"] for item in movers if any(item.get(key) is not None for key in RATES)]:
        text(f"With a rate of their own, which this table does not change: {names_text(own)}.", style="ws-quiet")
        st.button("Use the table for everyone", on_click=lambda: draft.change(rates.without_own_rates(draft.document)))


def _switch(draft: Draft, on: bool) -> None:
    document = draft.document
    draft.change(rates.with_costs(document) if on else with_values(document, {"costs": None, "defaults": None}))


def rates_table(draft: Draft, name: str) -> None:
    """Costs cannot be switched off while the aim is money: the carriers would seem to be free."""
    document = draft.document
    is_on = rates.has_costs(document)
    is_needed = is_on and rates.is_in_money(document)
    tip = "Vans, and the aim of money, need costs." if is_needed else "Gives both sides money and CO2."
    st.toggle("Costs", help=tip, disabled=is_needed, **bind(f"{name}-costs", is_on, partial(_switch, draft)))
    if not is_on:
        return
    if rates.has_euros_relabelled(document):
        note([rates.caution(document)], "warn")
    elif has_defaults(document):
        st.caption("Grey figures are European defaults, and no facts about this town. Type over them.")
    _table(draft, name)
    _own_rates(draft)
    left, middle, right = st.columns(3)
    currency = bind(
        f"{name}-currency", rates.currency_of(document), lambda typed: _set(draft, ("costs", "currency"), typed.strip())
    )
    left.text_input("Currency", max_chars=20, **currency)
    if "carriers" in document:
        fee = rates.costs_of(document).get("per_handoff") or 0
        with middle:
            _figure(draft, name, "Fee for a handoff", ("costs", "per_handoff"), fee, labelled=True)
        with right:
            _figure(draft, name, "Rent of a relay point", ("costs", "rent"), rates.rent_of(document), labelled=True)
