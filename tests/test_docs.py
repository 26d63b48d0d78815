"""Runs the manual: `python` blocks, `console` blocks and the notebooks.

A block whose language is followed by a file's name is written to that file. In a `console` block,
each line shown must be in the command's output, and … stands for anything.
"""

import re
import runpy
import shlex
from pathlib import Path

import pytest
from helpers import ROOT

import ejrverify as ev

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def run_console(block, cli):
    for example in block.removeprefix("$ ").split("\n$ "):
        command, *expected = example.strip().split("\n")
        program, *arguments = shlex.split(command)
        assert program == "ejrverify"
        done = cli("", *arguments)
        assert done.code in (0, 1), done.err
        for line in filter(None, expected):
            pattern = ".*".join(map(re.escape, line.split("…")))
            assert re.search(f"^{pattern}$", done.out, re.MULTILINE), f"{command}\n{done.out}"


@pytest.mark.peer
@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_examples_and_links(page, cli, monkeypatch):
    text, scope = page.read_text("utf-8"), {}
    monkeypatch.syspath_prepend(Path.cwd())
    for language, file, block in re.findall(r"(?ms)^```(\w*) ?(\S*)\n(.*?)^```", text):
        if file:
            Path(file).write_text(block, "utf-8")
        elif language == "python":
            exec(block, scope)
        elif language == "console":
            run_console(block, cli)
        if file.startswith("test_"):
            for name, test in runpy.run_path(file).items():
                if name.startswith("test_"):
                    test()
    links = re.findall(r"\]\(([^)#]+)[^)]*\)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_example_in_the_readme_is_what_the_text_says():
    found = ev.read_certificate(ROOT / "docs" / "counterexample.json")
    assert (found.rule, found.axiom, found.ties) == ("phragmen-stv", "ejr", "all")
    assert (found.size, len(found.election.ballots), found.witness.weight) == ((7, 147, 10), 7, 63)


def test_the_map_of_the_paper_names_real_files_and_tests():
    text = (ROOT / "docs" / "paper.md").read_text("utf-8")
    places = re.findall(r"`([\w/]+\.py)(?:::(\w+))?`", text)
    assert len(places) > 40
    for file, name in places:
        (path,) = [
            p for folder in ("ejrverify", "tests", "proofs") if (p := ROOT / folder / file).exists()
        ]
        assert re.search(rf"\b{name}\b", path.read_text("utf-8")), (file, name)


@pytest.mark.peer
@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebook(path, tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(path, 4)
    assert any(cell.get("outputs") for cell in notebook.cells), "store it with its output"
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=900)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
