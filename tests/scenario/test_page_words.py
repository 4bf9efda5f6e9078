"""Real refusals and reasons, as the page words them."""

import pytest

import wayshare
from wayshare.files.reading import Reading
from wayshare.report.describe import describe
from wayshare.report.markup import unserved
from wayshare.scenario.adding import with_table
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.page_words import AboutAFile, page_words
from wayshare.scenario.tables.reading import File
from wayshare.solvers.core.errors import InputError

NODES = [{"id": "A", "lat": 57.7, "lon": 11.9}, {"id": "B", "lat": 57.7, "lon": 11.91}]
ROAD = {"edges": [["A", "B", 600, {"seconds": {"drive": 60}}]], "nodes": NODES}
ANN = {"id": "Ann", "origin": "A", "destination": "B"}
RELAY = {"problem": "relay", "network": ROAD, "mode": "drive", "carriers": [ANN], "parcels": []}
AREA = read_scenario(RELAY).area


def told(document, attempt):
    with pytest.raises(InputError) as refusal:
        attempt()
    return " ".join(map(page_words(document, AREA), refusal.value.messages))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"vans": [{"id": "Van", "depot": "A"}]}, 'has "Vans" and the aim "Distance". Set "Aim" to "Money"'),
        ({"carriers": [ANN | {"latest": "soon"}]}, 'Carrier "Ann": "Latest" '),
        ({"carriers": [ANN | {"id": "size", "capacity": -1}]}, 'Carrier "size": "Capacity" is -1'),
        (
            {"carriers": [ANN | {"origin": "mode"}]},
            '"From" is junction "mode", which the network does not have. Give a st',
        ),
        ({"mode": "walk"}, 'Change the mode "Walking"'),
    ],
)
def test_a_refusal_names_controls_and_neither_json_nor_commands(keys, words):
    message = told(RELAY | keys, lambda: read_scenario(RELAY | keys))
    assert words in message
    assert not any(sign in message for sign in ("{", "`", "JSON", "_", "seconds from"))


def test_a_table_s_own_headers_stay_as_they_are():
    def refusal(text):
        return told(RELAY, lambda: with_table(RELAY, "parcels", File(text, Reading("x.csv")), AREA, 0, adding=True))

    assert 'no column "From, latitude"' in refusal(b"origin_lon,destination\n11.9,B\n")
    assert 'column "size"' in refusal(b"origin,destination,size\nA,B,-1\n")


def test_a_message_about_a_json_file_keeps_its_keys():
    assert page_words(RELAY, AREA)(AboutAFile('Did you mean "speed_kmh"?')) == 'Did you mean "speed_kmh"?'


def test_a_reason_names_the_control_on_the_page_and_the_key_in_the_plan():
    document = {"problem": "trucks", "network": ROAD, "mode": "drive", "depot": "A", "max_driving_seconds": 30}
    document |= {"loads": [ANN | {"id": "Logs"}], "network": ROAD | {"directed": False}}
    report = describe(read_scenario(document), wayshare.solve(document))
    assert "min per truck" in unserved(report.together, report.presentation)
    assert '"max_driving_seconds"' in report.plan.unserved[0].reason
