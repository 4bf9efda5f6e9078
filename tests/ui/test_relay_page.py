"""The workbench, through the relay page, with real clicks."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import wayshare
from tests.browser import Workbench, screenshot, serving
from wayshare.solvers.core.wording import duration_text

CASES = Path(__file__).parent.parent / "cases"
WEST = (57.6935, 11.925)
MIDDLE = (57.6985, 11.962)
EAST = (57.7035, 12.000)
MARKUP = '<img src=x onerror="top.hacked=1">${top.hacked=1}{{7*7}}{% x %}**b**</script>'


def test_click_a_relay_onto_the_map(page, server):
    bench = Workbench(page, server + "/relay")
    expect(bench.status).to_contain_text(re.compile(r"the travel time falls by \d+ min .* km"))
    screenshot(page, "relay")
    assert bench.left.bounding_box()["y"] + bench.left.bounding_box()["height"] <= 900
    bench.clear()
    bench.click(WEST, MIDDLE, (57.6965, 11.967), EAST)
    bench.tool("Parcel")
    bench.click((57.696, 11.931), (57.706, 11.994))
    bench.tool("Relay point")
    bench.click((57.7015, 11.962))
    bench.solved()

    bench.marker("Carrier 1 starts").click()
    slider = bench.left.get_by_label("Latest slider").bounding_box()
    page.mouse.move(slider["x"] + slider["width"] - 9, slider["y"] + 11)
    page.mouse.down()
    page.mouse.move(slider["x"] + slider["width"] * 0.6, slider["y"] + 11, steps=4)
    page.mouse.up()
    screenshot(page, "relay-popup")
    latest = bench.left.get_by_role("textbox", name="Latest").input_value()
    bench.left.get_by_role("button", name="Done").click()
    bench.solved()
    before = bench.saved()
    assert before["carriers"][0]["latest"] == latest
    assert "08:00" < latest < "10:00"

    bench.drag("Carrier 2 is bound", (57.710, 12.003))
    bench.solved()
    scenario = bench.saved()
    plan = bench.saved("plan")
    assert scenario["carriers"][1]["destination"]["lat"] > before["carriers"][1]["destination"]["lat"] + 0.003
    wayshare.check(scenario, plan)
    expect(bench.marker("Carrier 1 leaves Parcel 1 at Relay point 1")).to_be_visible()
    expect(bench.right.locator(".ws-handoff")).to_have_count(0)
    expect(bench.status).to_contain_text("Proven best")
    assert plan["cost"] < plan["baseline"]["cost"]
    for side, part in enumerate((plan, plan["baseline"])):
        assert bench.figures(side)["Travel time"] == duration_text(part["cost"])

    bench.press("Undo")
    assert bench.saved() == before


def test_five_quick_clicks_give_five_points_that_outlast_a_reload_and_a_visit(page, server):
    bench = Workbench(page, server + "/relay")
    bench.clear()
    bench.tool("Relay point")
    bench.click(*[(57.696, 11.93 + 0.012 * n) for n in range(5)])
    expect(bench.left.locator(".ws-store")).to_have_count(5)
    page.reload()
    expect(bench.left.locator(".ws-store")).to_have_count(5)
    page.get_by_role("link", name="Classroom").click()
    expect(page.get_by_role("heading", name="Classroom")).to_be_visible()
    page.reload()
    page.get_by_role("link", name="Relay").click()
    expect(bench.right.locator(".ws-store")).to_have_count(5)


def test_a_name_full_of_markup_stays_text(page, server):
    bench = Workbench(page, server + "/relay")
    bench.marker("Ann starts").click()
    bench.left.get_by_label("Name").fill(MARKUP)
    bench.left.get_by_role("button", name="Done").click()
    bench.solved()
    bench.marker("leaves Books").click()
    expect(bench.left.locator(".ws-tip")).to_contain_text(MARKUP + " leaves Books")
    for tab, part in (("Compare", ".ws-table"), ("Timeline", ".ws-timeline"), ("Itineraries", ".ws-itineraries")):
        bench.tab(tab)
        expect(page.locator(part).filter(has_text=MARKUP).first).to_be_visible()
    bench.marker("</script> starts").click()
    bench.left.get_by_role("textbox", name="Latest").fill("8:01")
    bench.left.get_by_role("button", name="Done").click()
    expect(bench.alert).to_contain_text(f'"{MARKUP}" cannot make its own trip by 08:01')
    expect(bench.left).to_have_attribute("data-plan", "none")  # no stale plan stays up
    assert page.evaluate("window.hacked") is None


def test_bad_input_is_a_message_and_the_draft_stays(page, server, tmp_path):
    bench = Workbench(page, server + "/relay")
    draft = bench.saved()
    network = tmp_path / "secret.json"
    network.write_text('{"edges": [["A", "B", 1]]}')
    (tmp_path / "reads.json").write_text(json.dumps(draft | {"network": str(network)}))
    (tmp_path / "broken.json").write_text('{"problem": "relay", ')
    for path, words in (
        (CASES / "refused/misspelt-key.json", 'Did you mean "latest"'),
        (CASES / "refused/own-trip-too-long.json", "09:20"),
        (tmp_path / "reads.json", "cannot name a file"),
        (tmp_path / "broken.json", "broken.json"),
    ):
        bench.upload(path)
        expect(bench.alert).to_contain_text(words)
        bench.solved()
    for _ in range(3):
        bench.left.get_by_role("button", name="Zoom out").click()
        page.wait_for_timeout(400)
    bench.click((57.62, 11.75))
    expect(bench.alert).to_contain_text(re.compile(r"That spot is [\d.]+ km from the nearest road"))
    assert bench.saved() == draft


def test_scenarios_and_plans_go_out_and_come_back(page, server, tmp_path):
    bench = Workbench(page, server + "/relay")
    bench.upload(CASES / "worked/relay-handoff.json")
    bench.solved()
    expect(bench.status).to_contain_text("1 more parcel is delivered")
    plan = bench.saved("plan")
    assert wayshare.solve(bench.saved()).cost == plan["cost"] == 1200
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    (tmp_path / "wrong.json").write_text(json.dumps(plan | {"cost": 5}))
    bench.upload(tmp_path / "wrong.json")
    expect(bench.alert).to_contain_text("the routes cost 1200")
    bench.upload(tmp_path / "plan.json")
    expect(bench.status).to_contain_text("Your plan: valid")
    expect(bench.alert).to_have_count(0)
    half_done = {"problem": "confluence", "network": {"edges": [["A", "B", 1]]}, "travellers": [{"id": "Ann"}]}
    (tmp_path / "half.json").write_text(json.dumps(half_done | {"destination": "B"}))
    bench.upload(tmp_path / "half.json")
    expect(page).to_have_url(re.compile("/confluence"))
    expect(bench.alert).to_contain_text('Traveller "Ann" has no "From"')


def test_the_maps_move_and_play_together(page, server):
    bench = Workbench(page, server + "/relay")
    zoom = bench.right.evaluate("() => wayshare.view.map.getZoom()")
    bench.left.get_by_role("button", name="Zoom in").click()
    page.frames[2].wait_for_function(f"wayshare.view.map.getZoom() === {zoom + 1}")
    bench.left.get_by_role("button", name="Play").click()
    expect(bench.right.locator(".ws-player time")).not_to_have_text("08:00")
    assert bench.right.evaluate("() => wayshare.view.player.movers.shown") > 0


def test_the_table_edits_by_keyboard_and_a_random_scenario_fills_the_map(page, server):
    bench = Workbench(page, server + "/relay")
    bench.tab("Tables")
    page.get_by_test_id("stDataFrame").first.click(position={"x": 80, "y": 50})
    page.wait_for_timeout(300)
    for keys in ("ArrowRight", "Enter"):
        page.keyboard.press(keys, delay=150)
    page.locator("#portal textarea, .gdg-input").first.fill("vasagatan")
    page.keyboard.press("Enter", delay=150)
    expect(bench.marker(re.compile("Ann starts at .*Vasagatan"))).to_be_visible()
    bench.press("Random scenario")
    expect(bench.marker(re.compile(r"Carrier \d+ starts"))).to_have_count(24)
    expect(bench.left).to_have_attribute("data-plan", "drawn")


def test_stop_keeps_the_best_plan_of_many_and_one_parcel_can_be_followed(page, server, tmp_path):
    from wayshare.roads.sources import bundled_area
    from wayshare.scenario.demand.uniform import Sampler
    from wayshare.scenario.kinds import random_document

    settings = {"problem": "relay", "network": "gothenburg"}
    counts = {"carriers": 200, "parcels": 100, "relay_points": 15}
    many = random_document(settings, Sampler(bundled_area("gothenburg"), 1), counts)
    (tmp_path / "crowd.json").write_text(json.dumps(many))
    bench = Workbench(page, server + "/relay")
    bench.press("Settings")
    page.get_by_label("Time limit").fill("600")
    page.keyboard.press("Enter")
    page.keyboard.press("Escape")
    bench.solved()
    bench.upload(tmp_path / "crowd.json")
    expect(bench.status).to_contain_text("best so far")
    bench.press("Stop")
    bench.solved()
    expect(bench.status).to_contain_text("not proven")
    assert bench.left.evaluate("() => wayshare.view.routes.visible().length") == 0
    carried = next(leg["with"][0] for route in bench.saved("plan")["routes"] for leg in route["legs"] if leg["with"])
    page.get_by_role("combobox", name="Follow").fill(carried)
    page.get_by_role("option", name=carried, exact=True).click()
    expect(bench.marker(f"{carried} starts")).to_be_visible()
    assert bench.left.evaluate("() => wayshare.view.routes.visible().length") > 0
    screenshot(page, "relay-crowd")


@pytest.mark.long
def test_visitors_keep_apart_and_a_shared_link_outlasts_a_restart(new_page, server, server_folder, tmp_path):
    sender = Workbench(new_page(), server)  # the bare address leads to the relay page
    sender.marker("Ann starts").click()
    sender.left.get_by_role("button", name="Delete").click()
    sender.solved()
    onlooker = Workbench(new_page(), sender.page.url)
    expect(onlooker.marker("Ann starts")).to_be_visible()
    sender.press("Share")
    link = sender.page.get_by_test_id("stCode").inner_text().strip()
    onlooker.page.goto(link)
    onlooker.solved()
    expect(onlooker.marker("Ann starts")).to_have_count(0)
    onlooker.clear()
    sender.page.reload()
    expect(sender.marker("Bo starts")).to_be_visible()
    for bench in (sender, onlooker):
        bench.page.close()
    home = str(server_folder / "home")
    with serving(tmp_path, WAYSHARE_HOME=home) as restarted:  # here the first request is for a page's own path
        recipient = Workbench(new_page(), link.replace(server, restarted))
        expect(recipient.marker("Bo starts")).to_be_visible()
        expect(recipient.marker("Ann starts")).to_have_count(0)
        expect(recipient.page.get_by_role("link", name="What-if")).to_be_visible()
        recipient.page.close()


def test_a_candidate_is_ranked_and_added_and_prices_can_be_set(page, server):
    bench = Workbench(page, server + "/relay")
    bench.marker("Kiosk:").click()
    bench.left.get_by_role("button", name="Delete").click()
    bench.tool("Candidate")
    bench.click((57.712, 11.93), (57.6995, 11.9615))
    bench.solved()
    bench.tab("Where to put a relay point")
    bench.press("Rank my candidates")
    expect(page.get_by_text(re.compile(r"1\. Candidate 2: Saves \d+ min, with a handoff of Books"))).to_be_visible()
    expect(page.get_by_text("2. Candidate 1: No gain.")).to_be_visible()
    expect(bench.left.locator(".ws-hint")).to_have_text(["1"])
    screenshot(page, "relay-sites")
    page.locator(".st-key-site-1 button").click()
    expect(bench.marker("leaves Books at Candidate 2")).to_be_visible()
    bench.example("What the operator earns")
    assert list(bench.figures(0)) == ["Parcels delivered", "Profit", "Income", "Pay"]
    expect(page.get_by_text("it would lose").first).to_be_visible()
    bench.press("Settings")
    screenshot(page, "relay-settings")
    page.get_by_label("Income", exact=True).fill("1")
    page.keyboard.press("Enter")
    expect(page.locator(".ws-figures").first).to_contain_text("3 of 3")
