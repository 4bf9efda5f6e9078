"""The manual's examples run, and its links lead somewhere, and its reference leaves nothing out."""

import json
import re
from pathlib import Path

import pytest
from typer.main import get_command

import wayshare
from wayshare.cli import app
from wayshare.problems import PROBLEMS
from wayshare.scenario.columns import columns
from wayshare.scenario.kinds import kind_of

ROOT = Path(__file__).parent.parent.parent
PAGES = {path: path.read_text("utf-8") for path in (*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md")))}


def blocks(language):
    found = [
        (path.name, code) for path, text in PAGES.items() for code in re.findall(f"(?s)```{language}\n(.*?)```", text)
    ]
    return [pytest.param(code, id=name) for name, code in found]


NO_CLOCK = {"iterations": 20, "time_limit": 600}  # the search ends by a count, and the proof when it is done


@pytest.mark.parametrize("code", blocks("python"))
def test_python_example(code, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    solve = wayshare.solve
    monkeypatch.setattr(wayshare, "solve", lambda *given, **options: solve(*given, **options | NO_CLOCK))
    exec(code, {})
    assert "optimal" in capsys.readouterr().out


@pytest.mark.parametrize(
    "code", [b for b in blocks("json") if '"network"' in b.values[0] and ".csv" not in b.values[0]]
)
def test_scenario_example(code):
    assert wayshare.solve(json.loads(code), method="heuristic", **NO_CLOCK).unserved == ()


def test_links():
    for path, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            linked = (path.parent / target).resolve() if target else path
            assert linked.exists(), (path.name, target)
            headings = re.findall(r"(?m)^#+ (.*)", PAGES.get(linked, ""))
            anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
            assert not anchor or anchor in anchors, (path.name, target, anchor)


def in_tables(*pages):
    """The words that are set as code in the tables of these pages of the reference."""
    rows = [row for page in pages for row in re.findall(r"(?m)^\|.*", PAGES[ROOT / f"docs/reference/{page}.md"])]
    return {word for row in rows for code in re.findall("`(.*?)`", row) for word in re.findall(r"\w+", code)}


def keys_of(model):
    return {
        key for key, column in columns(model).items() for key in (key, *(keys_of(column.part) if column.part else ()))
    }


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_key_is_in_a_table(problem):
    assert keys_of(kind_of(problem).model) - in_tables("formats", "lines", PROBLEMS[problem].page) == set()


def test_every_setting_and_flag_is_in_the_reference():
    settings = re.findall(r'_(?:text|switch|amount)\("(\w+)"', (ROOT / "wayshare/settings.py").read_text("utf-8"))
    assert {f"WAYSHARE_{name}" for name in settings} - in_tables("settings") == {"WAYSHARE_DEMO"}  # it heads the table
    reference = " ".join(text for path, text in PAGES.items() if path.parent.name == "reference")
    commands = [group := get_command(app), *group.commands.values()]
    flags = {flag for command in commands for option in command.params for flag in option.opts if flag.startswith("--")}
    assert flags - set(re.findall(r"--[\w-]+", reference)) == set()
