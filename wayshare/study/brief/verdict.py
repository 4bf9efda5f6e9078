"""A brief's verdict in three sentences: what is cheapest, how its rival does, and how firm that is."""

from collections.abc import Sequence

from wayshare.report.view import amount_text, money_text
from wayshare.scenario.rates import currency_of
from wayshare.solvers.core.wording import count_text, names_text
from wayshare.study.brief.basis import Case
from wayshare.study.brief.judging import Sensitivity, Standings, Turn, contenders, is_tie, leaders, saving
from wayshare.study.brief.schemes import LINES, VANS, Scheme


def _against_vans(scheme: Scheme, standings: Standings, currency: str) -> str:
    """'12% less than the €2.70 of vans to the door'."""
    own = standings[scheme]
    vans = standings[VANS]
    theirs = f"the {money_text(vans.cost, currency)} of {VANS.name}"
    share = saving(own, vans)
    more = own.delivered - vans.delivered
    further = f", with {count_text(more, 'more parcel')} delivered" if more > 0 else ""
    if share is None or is_tie(own, vans):
        return f"against {theirs}{further}"
    return f"{amount_text(abs(share), 'share')} {'less' if share > 0 else 'more'} than {theirs}{further}"


def _cheapest(standings: Standings, case: Case) -> str:
    currency = currency_of(case.document)
    count = len(case.document["parcels"])
    first, *tied = leaders(standings)
    delivered = standings[first].delivered
    parcels = f"these {count:,} parcels" if count > 1 else "this parcel"
    parcels = parcels if delivered == count else f"{delivered:,} of {parcels}"
    price = f"{money_text(standings[first].cost, currency)} a parcel"
    price += "" if first is VANS else f", {_against_vans(first, standings, currency)}"
    if not tied:
        return f"The cheapest way to deliver {parcels} is by {first.phrase}: {price}."
    names = names_text([scheme.name for scheme in (first, *tied)])
    return f"For delivering {parcels} it is a tie between {names}, within the noise of our searches: about {price}."


def _rival(standings: Standings, case: Case) -> str:
    """The crowd is what a reader came to ask about. If it leads, the next best is told of."""
    ahead = leaders(standings)
    vans = standings[VANS]
    crowds = [scheme for scheme in standings if scheme.has_crowd and scheme is not LINES]
    if any(scheme.has_crowd for scheme in ahead):
        others = [scheme for scheme in contenders(standings) if scheme not in (*ahead, VANS)]
        if len(ahead) > 1:
            return "The crowd is people who are paid to take parcels along on their own trips."
        if not others:
            return "No other scheme finds a use."
        price = money_text(standings[others[0]].cost, currency_of(case.document))
        return f"Of the other schemes, the best is {others[0].name}, at {price} a parcel."
    if not crowds:
        return ""
    opening = "Paying people to take parcels along on their own trips"
    if not (in_use := [scheme for scheme in crowds if standings[scheme].is_used]):
        return f"{opening} saves nothing: the vans do every parcel for less."
    best = min((standings[scheme] for scheme in in_use), key=lambda standing: standing.cost)
    if is_tie(best, vans):
        return f"{opening} ties with vans to the door."
    if (share := saving(best, vans) or 0.0) < 0:
        more = amount_text(-share, "share")
        return f"{opening} costs {more} more than vans to the door, once some are late or stay away."
    return f"{opening} saves {amount_text(share, 'share')} against vans to the door."


def turn_text(found: Sensitivity, turn: Turn, case: Case) -> str:
    """'below €31.00', or for what was tried only at its ends, 'below about 12%'."""
    about = "" if found.assumption.is_price else "about "
    return f"{'below' if turn.value < found.own else 'above'} {about}{found.assumption.text(turn.value, case)}"


def _days_text(held: int, days: int) -> str:
    if days == 1:
        return f"{'holds' if held else 'does not hold'} on another day"
    if held == days:
        return f"holds on {'both' if days == 2 else f'all {days}'} other days"
    return f"holds on {f'only {held}' if held else 'none'} of {days} other days"


def _firmness(days: Sequence[Standings], sensitivities: Sequence[Sensitivity], case: Case) -> str:
    """On the other days, and at the turn that lies nearest to its assumption's own value."""
    chosen = leaders(days[0])[0]
    clauses = []
    if others := days[1:]:
        held = sum(chosen in leaders(day) for day in others)
        clauses.append(f"{_days_text(held, len(others))} drawn like this one")
    turns = [(found, turn) for found in sensitivities for turn in found.turns]

    def distance(found: Sensitivity, turn: Turn) -> float:
        return (turn.value - found.own) / (found.values[0 if turn.value < found.own else -1] - found.own)

    if turns:
        found, turn = min(turns, key=lambda pair: distance(*pair))
        condition = f"{found.assumption.subject} is {turn_text(found, turn, case)}"
        clauses.append(f"turns to {turn.scheme.name} if {condition}")
    elif varied := [found for found in sensitivities if not found.lacked_time]:
        clauses.append(f"turns on none of the {len(varied)} assumptions that were varied")
    return f"This {', and '.join(clauses)}." if clauses else ""


def verdict(days: Sequence[Standings], sensitivities: Sequence[Sensitivity], case: Case) -> tuple[str, ...]:
    """`days` begin with the scenario's own."""
    if not any(standing.delivered for standing in days[0].values()):
        return ("No scheme delivers a single parcel, so there is nothing to compare.",)
    sentences = _cheapest(days[0], case), _rival(days[0], case), _firmness(days, sensitivities, case)
    return tuple(filter(None, sentences))
