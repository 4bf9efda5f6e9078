"""Items that are added to a scenario, and places that are typed."""

from wayshare.roads.sources import bundled_area
from wayshare.scenario import edits
from wayshare.scenario.cells import typed_place
from wayshare.scenario.demand.uniform import Sampler
from wayshare.scenario.examples import examples
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.places import junction_of


def test_added_items_get_free_names():
    scenario = examples("relay")[0].open()
    parameter = next(parameter for parameter in kind_of("relay").sweep_parameters if parameter.key == "carriers")
    more = parameter.apply(scenario.document, 6, Sampler(scenario.area, 0))
    again = parameter.apply(edits.without_item(more, "carriers", "Ann"), 6, Sampler(scenario.area, 0))
    assert [item["id"] for item in again["carriers"][3:]] == ["Added carrier 1", "Added carrier 2", "Added carrier 3"]


def test_a_typed_place():
    area = bundled_area("gothenburg")
    crossing = junction_of(area, typed_place(area, "vasagatan / VIKTORIAGATAN"))
    assert set(area.place_name(crossing).split(" / ")) == {"Vasagatan", "Viktoriagatan"}
    assert typed_place(area, "57.7, 11.97") == {"lat": 57.7, "lon": 11.97}
    assert typed_place(area, "29.9000°S 71.2500°W") == {"lat": -29.9, "lon": -71.25}
    assert typed_place(area, "No Such Street") == "No Such Street"
