"""Runs every example in the manual, a page at a time in an empty folder."""

import re
import shlex
from pathlib import Path

import pytest

import mechcad
from docs.keys import with_keys
from mechcad.kinds import KINDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)
NEVER_END = ("view", "install-freecad", "--scheduler")  # their own tests give them a browser, a home and a cluster

every_page = pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)


def commands(block):
    for line in block.replace("\\\n", " ").splitlines():
        words = shlex.split(line.partition(" > ")[0], comments=True)
        if words[:1] == ["mechcad"] and not set(words) & set(NEVER_END):
            yield words[1:], int(line.endswith("# exits 1"))


@every_page
def test_the_examples_run(path, run, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setitem(
        KINDS, "eccentric", None
    )  # so that the kind which the architecture page adds is taken out again
    names = {}
    for language, file, block in BLOCK.findall(path.read_text("utf-8")):
        if file:
            Path(file).write_text(block, "utf-8")
        if language == "toml" and re.search(r"^kind *=", block, re.MULTILINE):
            Path(file or "example.toml").write_text(block, "utf-8")
            result = mechcad.load(file or "example.toml").build()
            assert result.ok, [check.message for check in result.checks if check.status == "fail"]
        elif language == "python":
            exec(compile(block, path.name, "exec"), names)
        elif language == "sh":
            for arguments, status in commands(block):
                done = run(*arguments)
                assert done.status == status, done.text


@every_page
def test_the_key_tables_are_current(path):
    assert with_keys(path.read_text("utf-8")) == path.read_text("utf-8"), "run `make docs`"


@every_page
def test_links_lead_somewhere(path):
    text = BLOCK.sub("", path.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]+))?\)", text):
        page = path.parent / target if target else path
        assert page.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_a_page_in_the_readme(kind):
    assert f"<!-- keys: {kind} -->" in (ROOT / "docs" / f"{kind}.md").read_text("utf-8")
    assert f"docs/{kind}.md" in (ROOT / "README.md").read_text("utf-8")
