"""The headline of a report: what cooperation brings, how sure that is, and who pays for it."""

from collections.abc import Mapping, Sequence

from wayshare.report.view import Figure, Presentation, Side, amount_text, by_key, gain
from wayshare.solvers.core.plan import Plan, Unit
from wayshare.solvers.core.settling import is_rough
from wayshare.solvers.core.wording import count_text, names_text

_WIDEST_QUOTED_GAP = 0.5  # a bound that leaves more open says little of the plan, so it is not quoted
_NARROWEST_QUOTED_GAP = 5e-4


def verdict(presentation: Presentation, together: Side, apart: Side, unit: Unit) -> str:
    """If one side serves more, that comes first: its cost is then no like-for-like saving."""
    ours = together.objective
    theirs = apart.objective
    extra = apart.plan.unserved_count - together.plan.unserved_count
    if _found_nothing_yet(together):
        return f"The search ended before any {presentation.cargo} was delivered."
    if is_rough(apart.plan):
        return _not_compared([apart])
    if extra and together.serves_first:
        more = count_text(abs(extra), f"{'more' if extra > 0 else 'fewer'} {presentation.cargo}")
        verb = "is" if abs(extra) == 1 else "are"
        what = "times" if unit == "seconds" else "distances"
        return f"{presentation.together}, {more} {verb} delivered, so the {what} are not like for like."
    if (served := by_key(together.figures).get("served")) and served.of and not served.value and presentation.cargo:
        return f"No {presentation.cargo} is delivered either way."
    better = gain(ours, theirs)
    label = ours.label.lower()
    if _is_tie(together, apart):
        return f"A tie: {presentation.together.lower()}, the {label} differs by less than the noise of the search."
    if better > 0:
        share = f" ({amount_text(better / theirs.value, 'share')})" if theirs.value > 0 else ""
        way = "falls" if ours.better == "less" else "rises"
        return (
            f"{presentation.together}, the {label} {way} by {ours.change_text(better)}{share}{_in_km(together, apart)}."
        )
    if better < 0 and together.serves_first:
        cause = "keeping to the rules" if together.plan.status == "optimal" else "this plan"
        return f"{presentation.together}, {cause} adds {ours.change_text(better)} to the {label}."
    saved = gain(*(Figure("cost", "Cost", side.plan.cost) for side in (together, apart)))
    if better == 0 and saved > 0 and together.serves_first:
        return f"{presentation.together}, the {label} is the same, and {amount_text(saved, unit)} is saved in all."
    if is_rough(together.plan):
        return "The search ended before it found a gain from cooperation."
    return presentation.no_gain if together.plan.status == "optimal" else "No gain from cooperation was found."


def _found_nothing_yet(side: Side) -> bool:
    served = by_key(side.figures).get("served")
    return bool(served and served.of and not served.value and side.plan.settled is False)


def _titles(sides: Sequence[Side]) -> str:
    return names_text([f"“{side.title}”" for side in sides])


def _not_compared(rough: Sequence[Side]) -> str:
    return f"The search for {_titles(rough)} had not settled, so no saving is quoted against it."


def _is_tie(ours: Side, theirs: Side) -> bool:
    """Whether a lead in cost is no more than the other side's search may yet gain."""
    if ours.objective.key in ("profit", "largest_detour") or ours.plan.unserved_count != theirs.plan.unserved_count:
        return False
    return _leads(ours, theirs) and 0 < theirs.plan.cost - ours.plan.cost <= (theirs.plan.noise or 0.0)


def _in_km(together: Side, apart: Side) -> str:
    """What a gain in time does to the first distance of the headline."""
    ours = next((x for x in together.figures[:4] if x.unit == "metres" and x.better == "less"), None)
    theirs = by_key(apart.figures).get(ours.key) if ours else None
    if together.objective.unit != "seconds" or not ours or not theirs or abs(change := gain(ours, theirs)) < 1:
        return ""
    label = ours.label.lower()
    size = ours.change_text(change)
    return f", and the {label} by {size}" if change > 0 else f", but the {label} rises by {size}"


def money_verdict(together: Side, apart: Side, vans_only: Side | None) -> str:
    """'€2.10 a parcel with relays, €2.60 without, €3.40 by van alone; 38% less CO2 than by van.'"""
    parts = {"with relays": together, "without": apart} | ({"by van alone": vans_only} if vans_only else {})
    if _found_nothing_yet(together):
        return "The search ended before any parcel was delivered."
    others = [side for side in (apart, vans_only) if side]
    rough = [side for side in others if is_rough(side.plan)]
    sentences = [_prices({words: x for words, x in parts.items() if x is together or not is_rough(x.plan)})]
    if rough:
        sentences.append(_not_compared(rough))
    if tied := [side for side in others if _is_tie(together, side) and not is_rough(side.plan)]:
        sentences.append(f"It is a tie with {_titles(tied)}: the lead is within the noise of the search.")
    return " ".join(sentences)


def _prices(parts: Mapping[str, Side]) -> str:
    figures = {words: by_key(side.figures) for words, side in parts.items()}
    counts = {found["served"].value for found in figures.values()}
    if counts == {0}:
        return "No parcel is delivered, so there is no price to compare."
    prices: list[str] = []
    for words, found in figures.items():
        served = found["served"]
        each = "" if prices else " a parcel"
        price = f"{found['per_parcel'].text}{each} {words}"
        count = f" ({served.text}{'' if prices else ' delivered'})" if len(counts) > 1 else ""
        prices.append(price + count if served.value else f"none delivered {words}")
    sentence = ", ".join(prices)
    if len(counts) > 1:
        return f"{sentence[0].upper()}{sentence[1:]}: not like for like."
    co2 = _co2_against_vans(figures["with relays"].get("co2"), figures.get("by van alone", {}).get("co2"))
    return f"{sentence}{'; ' if co2 else ''}{co2}."


def _co2_against_vans(ours: Figure | None, vans: Figure | None) -> str:
    if not ours or not vans or ours.value <= 0 >= vans.value:
        return ""
    if ours.value <= 0:
        return f"no CO2, against {vans.text} by van"
    if not (less := gain(ours, vans)):
        return "as much CO2 as by van"
    size = amount_text(abs(less) / vans.value, "share") if vans.value > 0 else ours.text
    return f"{size} {'less' if less > 0 else 'more'} CO2 than by van"


def proof(presentation: Presentation, together: Side, apart: Side, vans_only: Side | None = None) -> str:
    """How far the plan may be from the best, and whether its lead could be owed to an unfinished search."""
    plan = together.plan
    sentences = [together.proof or ("Proven best." if plan.status == "optimal" else _gap_text(presentation, plan))]
    if plan.status != "optimal" and plan.settled is not None:
        sentences.append(_settling_text(plan))
    others = [side for side in (apart, vans_only) if side and side.plan.status != "optimal"]
    behind = [side for side in others if _leads(together, side) and _may_catch_up(side, together)]
    measured = [side for side in behind if side.plan.settled and not _is_tie(together, side)]
    if unsettled := [side for side in behind if side.plan.settled is False]:
        sentences.append(f"{_titles(unsettled)} had not settled, so the gain may be smaller.")
    elif others and plan.status == "optimal":
        sentences.append(f"There is no proof for {_titles(others)}, so the gain may be smaller.")
    elif measured:
        sentences.append(f"Its lead over {_titles(measured)} is beyond the noise.")
    return " ".join(sentences)


def _settling_text(plan: Plan) -> str:
    if plan.settled:
        return "The search has settled."
    share = (plan.noise or 0.0) / (_changeable_cost(plan) or 1.0)
    if _NARROWEST_QUOTED_GAP <= share <= _WIDEST_QUOTED_GAP:
        return f"The search had not settled: more time may save about {amount_text(share, 'share')}."
    return "The search had not settled."


def _changeable_cost(plan: Plan) -> float:
    """The cost beyond `own_cost`, which is the movers' own trips."""
    return float(plan.cost - (plan.stats.get("own_cost") or 0.0))


def left_out(constraints: Sequence[str]) -> str:
    """Said beside the proof, which holds only for the problem as it was read."""
    names = names_text([constraint.rstrip(".") for constraint in constraints])
    return f"Left out of your file, so the plan may break it: {names}." if constraints else ""


def _least_unserved(plan: Plan) -> int | None:
    least = plan.stats.get("least_unserved")
    return least if isinstance(least, int) else None


def _gap_text(presentation: Presentation, plan: Plan) -> str:
    """The gap is a share of what a plan can change."""
    limits = []
    least = _least_unserved(plan)
    own = plan.stats.get("own_cost") or 0.0
    if least is not None and plan.unserved_count:
        more = plan.unserved_count - least
        limits.append(
            f"at most {count_text(more, f'more {presentation.cargo}')}" if more else f"no more {presentation.cargo}s"
        )
        limits[0] += " can be delivered"
    gap = (plan.cost - plan.bound) / (plan.cost - own) if plan.bound is not None and plan.cost > own else 1.0
    if _NARROWEST_QUOTED_GAP <= gap <= _WIDEST_QUOTED_GAP:
        limits.append(f"at most another {amount_text(gap, 'share')} of the {'detour' if own else 'cost'} can be saved")
    return f"Best found, not proven{': ' if limits else ''}{', and '.join(limits)}."


def _leads(ours: Side, theirs: Side) -> bool:
    more = theirs.plan.unserved_count - ours.plan.unserved_count
    return more > 0 if more and ours.serves_first else gain(ours.objective, theirs.objective) > 0


def _may_catch_up(theirs: Side, ours: Side) -> bool:
    """Whether its bounds leave room for a side to do as well. Its bound on cost holds for serving more, too."""
    least = _least_unserved(theirs.plan) or 0
    if ours.serves_first and least != ours.plan.unserved_count:
        return least < ours.plan.unserved_count
    return theirs.plan.bound is None or theirs.plan.bound <= ours.plan.cost


def worse_off(together: Side, apart: Side) -> str:
    """Names those who lose by cooperation, the worst hit first; "" if nobody loses enough for it to show."""
    losers = [(who, *pair) for who, pair in together.own_figures_beside(apart).items() if gain(*pair) < 0]
    losers.sort(key=lambda loser: (loser[1].key != "served", gain(*loser[1:])))
    names = [
        f"{who} (not delivered)" if ours.key == "served" else f"{who} ({ours.label.lower()} {change})"
        for who, ours, theirs in losers
        if (change := ours.signed_change(theirs))
    ]
    return f"Worse off {together.title.lower()}: {names_text(names)}." if names else ""
