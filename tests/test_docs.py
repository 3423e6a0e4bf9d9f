"""The manual's commands run, its links lead somewhere, and its references are current."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

TOP = Path(__file__).parents[1]


def blocks(page, language):
    text = (TOP / "docs" / page).read_text()
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_tutorial(db, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("KAPPADB_DB", db.url())
    lines = [line for block in blocks("tutorial.md", "sh") for line in block.splitlines()]
    for line in lines:
        program, *arguments = shlex.split(line)
        outcome = cli(None, *arguments)
        assert (program, outcome.status) == ("kappadb", 0), (line, outcome.err)
    assert "S05" in outcome.out
    assert (tmp_path / "fit.png").exists()
    assert (tmp_path / "report" / "index.html").exists()
    names = {}
    exec(*blocks("tutorial.md", "python"), names)
    assert len(names["stations"].dropna(subset=["k_cor", "kappa0"])) == 5


def test_the_cookbook(fitted):
    fitted.k_summary()
    fitted.joint()
    queries = blocks("cookbook.md", "sql")
    assert len(queries) > 10
    for query in queries:
        *changes, last, _ = query.split(";")
        for change in changes:
            fitted.sql(change, write=True)
        assert len(fitted.sql(last)), query


def test_the_references_are_current(db):
    folder = TOP / "docs" / "reference"
    for name, text in runpy.run_path(str(folder / "generate.py"))["pages"](db).items():
        assert (folder / name).read_text() == text, "run python docs/reference/generate.py"


@pytest.mark.parametrize(
    "page", [TOP / "README.md", *sorted(TOP.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
