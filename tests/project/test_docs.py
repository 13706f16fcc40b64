"""Runs the manual's examples.

A block marked `text output` is an excerpt of what the block before it prints, with `…` where
something is left out. Other blocks marked `text` are not run or checked: synopses, slow commands,
and output whose last digits depend on the machine.
"""

import re
import shlex
import shutil
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest

from diag.parallel import process_pool
from diag.runtime.plant.plant_file import load_plant
from tests.support import ROOT, diag, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*) *(\S*)\n(.*?)^```$", re.S | re.M)
NOT_RUN = ("text", "json", "lua")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def run_commands(text):
    printed = ""
    for line in text.replace("\\\n", " ").splitlines():
        if words := shlex.split(line, comments=True):
            assert words[0] == "diag", f"only diag's own commands can be run: {line}"
            expected = re.search(r"# exit (\d)", line)
            ran = diag(*words[1:])
            assert ran.status == (int(expected[1]) if expected else 0), f"{line}\n{ran.err}"
            printed += ran.err + ran.out
    return printed


def not_printed(excerpt, printed):
    """The first piece that is not there in its turn. Spaces and line breaks do not count."""
    rest = " ".join(printed.split())
    for piece in filter(None, (" ".join(each.split()) for each in excerpt.split("…"))):
        _, found, rest = rest.partition(piece)
        if not found:
            return piece
    return None


def test_an_excerpt_must_be_printed_whole_and_in_order():
    assert not_printed("a  b\n…\nd", "a\nb c d") is None
    assert [not_printed(each, "a b c") for each in ("a c", "c … a")] == ["a c", "a"]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_example_runs(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    # Each worker process would import diag and compile the rules anew. tests/parallel tries those.
    monkeypatch.setattr(process_pool, "_pool", lambda _workers: ThreadPoolExecutor(1))
    printed = ""
    for number, (kind, name, text) in enumerate(BLOCK.findall(page.read_text(encoding="utf-8"))):
        if kind == "sh":
            printed = run_commands(text)
            continue
        if (kind, name) == ("text", "output"):
            assert not_printed(text, printed) is None, printed
            continue
        path = write(tmp_path / (name or f"block{number}.{kind}"), text)
        if kind == "rules":
            ran = diag("test", path)
            printed = ran.err + ran.out
            assert ran.status == 0, printed
        elif kind == "toml" and path.name == "charts.toml":
            assert tomllib.loads(text)
        elif kind == "toml":
            load_plant(path)
        elif kind == "python":
            exec(compile(text, name_of(page), "exec"), {})
        else:
            assert kind in NOT_RUN, f"a block of the kind `{kind}` is not run:\n{text}"


def anchors(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    headings = re.findall(r"^#+ (.*)", text, re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, *sorted((ROOT / "docs/rules").glob("*.md"))], ids=name_of)
def test_every_link_leads_somewhere(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", text):
        file, _, anchor = target.partition("#")
        there = page.parent / file if file else page
        assert there.exists(), target
        assert not anchor or anchor in anchors(there), target


def test_the_readme_names_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"({name_of(page)})" not in readme] == []
