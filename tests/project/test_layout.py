"""The tree stays one that a newcomer can find their way in."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

from tests.support import ROOT

FOLDERS = ("dsl", "compiler", "runtime", "diag", "rulesets")
FILES = [
    path
    for folder in FOLDERS
    for path in sorted((ROOT / folder).rglob("*"))
    if path.is_file() and "__pycache__" not in path.parts
]


def module_of(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(("diag", *parts[parts[0] == "diag" :])).removesuffix(".__init__")


MODULES = {module_of(path): path for path in FILES if path.suffix == ".py"}


def statements_in(node):
    """As `ast.walk`, but without the expressions, which are most of the nodes."""
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        for each in getattr(node, field, ()):
            yield each
            yield from statements_in(each)


def imported_by(path):
    """Also inside functions and under `TYPE_CHECKING`."""
    for node in statements_in(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            for each in node.names:
                inner = f"{node.module}.{each.name}"
                yield inner if inner in MODULES else node.module


def test_no_file_imports_in_a_circle():
    imports = {name: MODULES.keys() & imported_by(path) for name, path in MODULES.items()}
    assert set(TopologicalSorter(imports).static_order()) == set(MODULES)


def test_no_folder_has_over_twenty_files():
    counts = Counter(path.parent.relative_to(ROOT).as_posix() for path in FILES)
    assert {folder: count for folder, count in counts.items() if count > 20} == {}


def test_each_package_says_what_goes_in_and_out_and_what_to_read_first():
    for path in FILES:
        if path.name == "__init__.py" and module_of(path) not in ("diag", "diag.rulesets"):
            text = ast.get_docstring(ast.parse(path.read_text(encoding="utf-8")))
            first = re.search(r"In: .*Out: .*Read first: `([^`]+)`", text, re.S)
            assert first, path
            assert (path.parent / first[1]).is_file(), path


def test_the_architecture_page_names_only_what_exists():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    named = re.findall(rf"`((?:{'|'.join(FOLDERS)}|tests)/[\w/.]*)`", page)
    assert len(named) > 30
    assert [name for name in named if not (ROOT / name).exists()] == []
