import pytest
from playwright.sync_api import expect

from tests.browser import screenshot
from wayshare.classroom.lesson import parts_of
from wayshare.problems import PROBLEM_PAGES


def shows(page, step):
    expect(page.locator(".cr-sentence")).to_have_text(step.text)
    expect(page.locator(".cr-figure")).to_have_count(len(step.pictures))


@pytest.mark.parametrize("lesson", PROBLEM_PAGES)
def test_stepping_through_a_lesson_on_a_projector(new_page, server, lesson):
    page = new_page(1024, 768)
    page.goto(f"{server}/classroom")
    page.locator(".st-key-lesson").get_by_text(lesson.capitalize()).click()
    steps = [step for part in parts_of(lesson) for step in part.steps()]
    for number, step in enumerate(steps):
        if number == 1:
            page.keyboard.press("ArrowRight")  # the lesson that was clicked does not keep the key
        elif number:
            page.get_by_role("button", name="Next").click()
        shows(page, step)
        sliders = page.locator(".st-key-cr-dials").bounding_box()
        assert sliders["y"] + sliders["height"] <= 768, step.text
    expect(page.get_by_role("button", name="Next")).to_be_disabled()
    expect(page.locator(".cr-figure").first).to_be_visible()
    screenshot(page, f"classroom-{lesson}")
    page.keyboard.press("ArrowLeft")
    shows(page, steps[-2])
    page.reload()
    shows(page, steps[-2])


def test_a_student_makes_and_undoes_a_deadlock_and_switches_a_pruning(new_page, server):
    page = new_page(1024, 768)
    page.goto(f"{server}/classroom?lesson=relay&part=2")
    sentence = page.locator(".cr-sentence")
    page.get_by_role("button", name="Last step").click()
    expect(sentence).to_contain_text("can you make a deadlock?")
    page.get_by_text("Q2, then P1").click()
    expect(sentence).to_contain_text("Deadlock!")
    screenshot(page, "classroom-deadlock")
    page.get_by_text("Q1, then P2").click()
    expect(sentence).to_contain_text("All is delivered")
    page.get_by_text("The search tree").click()
    expect(sentence).to_contain_text("depth first")
    screenshot(page, "classroom-tree")
    page.get_by_role("button", name="Last step").click()
    expect(sentence).to_contain_text("it took 28")
    page.get_by_text("Time pruning").click()
    expect(sentence).to_contain_text("it took 32")
    expect(page.locator(".cr-board")).not_to_contain_text("✕ time")


def test_changing_a_number_on_a_phone_in_the_dark(new_page, server):
    page = new_page(390, 844, color_scheme="dark")
    page.goto(f"{server}/classroom?lesson=confluence&part=x&step=500")
    sentence = page.locator(".cr-sentence")
    expect(sentence).to_contain_text("the greedy has lost by 2")
    screenshot(page, "classroom-phone")
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
    assert page.locator(".cr-figure").first.evaluate("x => getComputedStyle(x).backgroundColor") == "rgb(24, 28, 34)"
    page.get_by_label("Road B–C").fill("3")
    page.keyboard.press("Enter")
    expect(sentence).to_contain_text("as good as the DP")
    page.get_by_role("button", name="Reset").click()
    expect(sentence).to_contain_text("the greedy has lost by 2")
    expect(page.get_by_label("Road B–C")).to_have_value("7")
