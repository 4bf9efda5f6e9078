"""Why no handoff pays, or why the vans take everything."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from wayshare.report.steps import at, currency_of, stopping_places
from wayshare.report.view import Side, amount_text
from wayshare.report.why.lines import about_lines
from wayshare.report.why.offers import KNOWS, Offer, Offers
from wayshare.report.why.sentences import Obstacle, blocked, facts
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.core.wording import names_text
from wayshare.solvers.relay.dividing import dividing_points
from wayshare.solvers.relay.problem import Parcel, Relay, RelayPoint
from wayshare.solvers.routing.router import Router

# parcels whose cost is worked out, and the dearest of them, for which offers are sought
_WEIGHED = 24
_TRIED = 8
_TIMED = 100  # the cheapest offers for a parcel, whose limits are checked
_MARGIN = 100 * TOLERANCE  # a smaller saving is rounding


class _Inquiry:
    def __init__(self, scenario: Scenario, problem: Relay, together: Side) -> None:
        self.scenario = scenario
        self.problem = problem
        self.offers = Offers(problem, together)
        self.cargo_of = defaultdict[str, set[str]](set)
        for stop in together.cargo_stops:
            self.cargo_of[stop.route].update(stop.cargo)
        self.idle_vans = sum(carrier.van and not self.cargo_of[carrier.id] for carrier in problem.carriers)
        moving = (parcel for parcel in problem.parcels if parcel.origin != parcel.destination)
        self.weighed = list(islice(moving, _WEIGHED))
        costs = {parcel: self.offers.present_cost(parcel) for parcel in self.weighed}
        dearest = sorted(costs, key=costs.__getitem__, reverse=True)[:_TRIED]
        self.costs = {parcel: costs[parcel] for parcel in dearest}

    def amount(self, value: float) -> str:
        unit = "money" if self.problem.objective == "profit" else self.problem.unit
        return amount_text(value, unit, currency_of(self.scenario))

    def saving(self, offer: Offer) -> float:
        return self.costs[offer.parcel] - offer.cost

    def gain(self, offer: Offer) -> str:
        return "deliver it" if self.saving(offer) == math.inf else f"save {self.amount(self.saving(offer))}"

    def where(self, offer: Offer) -> str:
        assert offer.point
        return f"at {offer.point.id}" if offer.point.id else at(self.scenario.area.place_name(offer.point.at))

    def is_worth_naming(self, offer: Offer) -> bool:
        """An offer by someone who is busy calls for one more carrier, which is no advice while vans stand idle."""
        return not (self.idle_vans and any(self.cargo_of[x.id] - {offer.parcel.id} for x in offer.carriers))

    def least_hindered(self, offers: Sequence[Offer]) -> tuple[Offer, list[Obstacle]] | None:
        """Of those that would pay."""
        paying = sorted(
            (x for x in offers if self.saving(x) > _MARGIN and self.is_worth_naming(x)), key=lambda x: x.cost
        )
        timed = [x for parcel in self.costs for x in islice((y for y in paying if y.parcel is parcel), _TIMED)]
        judged = ((offer, self.offers.obstacles(offer)) for offer in timed)
        return min(judged, key=lambda pair: (len(pair[1]), -self.saving(pair[0])), default=None)

    def dividing(self, parcels: Sequence[Parcel]) -> Iterator[RelayPoint]:
        network = self.problem.network
        count = self.problem.points_per_parcel
        for _, path in Router(network).paths([(x.origin, x.destination) for x in parcels if count]):
            yield from (RelayPoint(id="", at=point) for point in dividing_points(path, network.along(path), count))

    def at_present_points(self) -> list[Offer]:
        if self.problem.rules == "paper":
            return [x for parcel in self.costs for x in self.offers.at_points(parcel, list(self.dividing([parcel])))]
        points = [*self.problem.relay_points, *self.dividing(self.weighed)]
        return [offer for parcel in self.costs for offer in self.offers.at_points(parcel, points)]

    def new_point(self) -> str:
        """A relay point that would help as everything else stands, if one is found."""
        junctions = np.flatnonzero(stopping_places(self.scenario))
        free = self.problem.rules == "free"
        if free:
            for parcel, cost in self.costs.items():
                if (found := self.least_hindered(self.offers.anywhere(parcel, junctions, cost))) and not found[1]:
                    offer = found[0]
                    (first, second) = found[0].carriers
                    handoff = f"{first.id} hand {parcel.id} to {second.id}"
                    return f"A relay point {self.where(offer)} would let {handoff}, and {self.gain(offer)}."
        return ""

    def nearest_miss(self, offers: Sequence[Offer], what: str) -> str:
        offer = max(offers, key=self.saving)
        parcel = offer.parcel.id
        now = self.amount(self.costs[offer.parcel])
        other = self.amount(offer.cost)
        what += f", {self.where(offer)}," if offer.point else f", {offer.carriers[0].id},"
        if not (carrier := self.offers.carrier_of.get(parcel)):
            return f"{parcel} brings {now}, and {what} would cost {other}."
        detour = " of detour" if self.problem.objective in ("distance", "fairness") else ""
        return f"{carrier.id} takes {parcel} all the way for {now}{detour}, and {what} would cost {other}."

    def no_handoff(self) -> str:
        offers = self.at_present_points()
        remedy = self.new_point()
        if found := self.least_hindered(offers):
            offer = found[0]
            (first, second) = found[0].carriers
            words = f"Handing {offer.parcel.id} from {first.id} to {second.id} {self.where(offer)}"
            words += f" would {self.gain(offer)}"
            return f"{facts(words, found[1])} {remedy}" if remedy and found[1] else blocked(words, found[1])
        if weighed := [offer for offer in offers if self.costs[offer.parcel] > _MARGIN]:
            cause = self.nearest_miss(weighed, "the cheapest handoff found")
        elif offers:
            cause = "Each parcel that was looked at goes along at no extra cost, so a handoff has nothing to save."
        elif self.problem.relay_points or self.problem.points_per_parcel:
            cause = "No two carriers were found who can bring a parcel to a relay point and on from there."
        else:
            cause = "There is no relay point at which a parcel could change hands."
            remedy = (
                remedy or "Add one where two carriers' ways meet, and a parcel that goes from one way to the other."
            )
        return f"{cause} {remedy or 'Add a parcel that starts on the way of one carrier, and ends on that of another.'}"

    def no_carrier(self) -> str:
        crowd = [carrier for carrier in self.offers.carriers if not carrier.van]
        offers = [self.offers.direct(parcel, carrier) for parcel in self.costs for carrier in crowd]
        if found := self.least_hindered(offers := [offer for offer in offers if offer.cost < math.inf]):
            offer, obstacles = found
            return blocked(f"Giving {offer.parcel.id} to {offer.carriers[0].id} would {self.gain(offer)}", obstacles)
        if not offers:
            remedy = "" if self.idle_vans else " Add one whose trip passes both its ends."
            return f"No carrier was found who can reach a parcel.{remedy}"
        nearest = sorted(offers, key=self.saving, reverse=True)[:_TIMED]
        offer, obstacles = min(((x, self.offers.obstacles(x)) for x in nearest), key=lambda pair: len(pair[1]))
        if obstacles:  # then no pay would be low enough
            return blocked(f"{offer.carriers[0].id} comes nearest to taking {offer.parcel.id}", obstacles)
        more = "" if self.idle_vans else ", or add carriers whose trips pass the parcels' ends"
        return f"{self.nearest_miss([offer], 'the cheapest carrier found')} Lower the carriers' pay{more}."


def why(scenario: Scenario, together: Side) -> str:
    problem = scenario.problem
    assert isinstance(problem, Relay)
    if all(parcel.origin == parcel.destination for parcel in problem.parcels):
        return "There is no parcel to carry. Add one that goes further than any one carrier does."
    if not problem.lines:
        return _about_carriers(scenario, problem, together)
    lines = about_lines(problem, together.plan)
    if together.plan.rides or len(problem.carriers) < 2:
        return lines
    return f"{lines} {_about_carriers(scenario, problem, together)}"


def _about_carriers(scenario: Scenario, problem: Relay, together: Side) -> str:
    vans = {carrier.id for carrier in problem.carriers if carrier.van}
    if vans and len(vans) == len(problem.carriers) and (idle := vans - {x.route for x in together.cargo_stops}):
        return f"The scenario has only vans, and {len(idle):,} of the {len(vans):,} stay at the depot."
    if unknown := KNOWS.lacks(problem, relays=True):
        keys = names_text([f'"{feature.rpartition(".")[2]}"' for feature in unknown])
        return f"No handoff was found to pay. To see whether {keys} may be why, solve it without."
    if vans and vans >= {halt.route for halt in together.cargo_stops}:
        return f"No carrier takes part. {_Inquiry(scenario, problem, together).no_carrier()}"
    if len(problem.carriers) < 2:
        return "A handoff is between two carriers. Add one for the first part of a parcel's way, and one for the rest."
    if problem.max_handoffs == 0:
        return 'No parcel may change hands: "max_handoffs" is 0. Raise it, or leave it out.'
    return _Inquiry(scenario, problem, together).no_handoff()
