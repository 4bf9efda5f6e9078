"""The manual's examples run, and its links lead somewhere."""

import json
import re
from pathlib import Path

import pytest

import wayshare

ROOT = Path(__file__).parent.parent.parent
PAGES = {path: path.read_text("utf-8") for path in (*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md")))}


def blocks(language):
    found = [
        (path.name, code) for path, text in PAGES.items() for code in re.findall(f"(?s)```{language}\n(.*?)```", text)
    ]
    return [pytest.param(code, id=name) for name, code in found]


@pytest.mark.parametrize("code", blocks("python"))
def test_python_example(code, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(code, {})
    assert "optimal" in capsys.readouterr().out


@pytest.mark.parametrize(
    "code", [b for b in blocks("json") if '"network"' in b.values[0] and ".csv" not in b.values[0]]
)
def test_scenario_example(code):
    assert wayshare.solve(json.loads(code), time_limit=0.5).unserved == ()


def test_links():
    for path, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", text):
            linked = (path.parent / target).resolve()
            assert linked.exists(), (path.name, target)
            headings = re.findall(r"(?m)^#+ (.*)", PAGES.get(linked, ""))
            anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
            assert not anchor or anchor in anchors, (path.name, target, anchor)
