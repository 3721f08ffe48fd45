"""The manual's code runs, and its problems parse."""

import re
import textwrap
from pathlib import Path

import pytest

import intervals as iv

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    """Each fenced block, below enough empty lines that errors give the page's line numbers."""
    text = page.read_text("utf-8")
    fenced = re.finditer(rf"^( *)```{language}\n(.*?)^\1```$", text, re.MULTILINE | re.DOTALL)
    return ["\n" * text.count("\n", 0, each.start(2)) + textwrap.dedent(each[2]) for each in fenced]


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pages_with("python")
def test_the_python_on_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for block in blocks(page, "python"):
        exec(compile(block, page, "exec"), namespace)


@pages_with("mbx")
def test_the_problems_on_a_page_parse(page):
    for block in blocks(page, "mbx"):
        assert iv.parse(block, file=page.name).variables
