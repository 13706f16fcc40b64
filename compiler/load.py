"""Finds and parses the files of the rulesets asked for, and of those they `use`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path

from diag.dsl.declarations import Declaration, Header, Unreadable, Use, Words
from diag.dsl.errors import Diagnostic, InputError, did_you_mean
from diag.dsl.expressions import Text
from diag.dsl.parse import parse_file
from diag.dsl.read_text import read_source
from diag.dsl.source import Source, Span

SHIPPED = "diag/rulesets/"
"""How messages name the folder of the shipped rules."""

Rules = str | Path | Source
"""A shipped ruleset's name, a `.rules` file, a folder of them, or text already read."""


@dataclass(frozen=True)
class LoadedFile:
    ruleset: str
    words: Words
    source: Source
    declarations: tuple[Declaration, ...]
    used_rulesets: frozenset[str]


@dataclass
class Loaded:
    files: list[LoadedFile] = field(default_factory=list)
    """Each after the files it uses."""
    requested: set[str] = field(default_factory=set)
    errors: list[Diagnostic] = field(default_factory=list)
    complete: bool = True
    """False where a file is missing, which would make every name from it a further error."""


def shipped_folder() -> Path:
    return Path(str(files("diag.rulesets")))


def shipped_rulesets() -> list[str]:
    return sorted({path.parent.name for path in shipped_folder().glob("*/*.rules")})


def with_test_folders(requests: Iterable[str]) -> list[Rules]:
    """Rules for any signal have none of their own to test on; their `tests` folder brings some."""
    asked = list(requests)
    folders = [shipped_folder() / r if r in shipped_rulesets() else Path(r) for r in asked]
    return [*asked, *(each / "tests" for each in folders if rules_in(each / "tests"))]


def load(requests: Iterable[Rules], edited: dict[Path, Source] | None = None) -> Loaded:
    """`edited` holds text that stands in for what a file has on disk."""
    loader = _Loader(edited or {})
    for request in requests:
        if isinstance(request, Source):
            loader.add(request, Path())
            loader.loaded.requested.add(request.name)
        else:
            loader.add_paths(loader.find(request, Path(), None), requested=True)
    return loader.loaded


class _Loader:
    def __init__(self, edited: dict[Path, Source]) -> None:
        self.loaded = Loaded()
        self._edited = edited
        self._seen: dict[Path, tuple[str, str]] = {}

    def find(self, request: str | Path, base: Path, span: Span | None) -> list[Path]:
        """A bare word is a shipped ruleset first: a folder of logs may well be called `solar`."""
        if isinstance(request, str) and request in shipped_rulesets():
            return rules_in(shipped_folder() / request)
        try:
            for path in (base / request, base / f"{request}.rules"):
                is_file = path.is_file() or path in self._edited
                found = rules_in(path) if path.is_dir() else [path] if is_file else []
                if found:
                    return found
            nearby = [path.name for path in (base / request).parent.glob("*.rules")]
        except (OSError, ValueError):
            nearby = []
        hint = did_you_mean(Path(request).name, [*shipped_rulesets(), *nearby])
        hint = hint or f"The shipped rulesets are {', '.join(shipped_rulesets())}."
        self._fail(Diagnostic(f"There is no ruleset or rules file `{request}`.", span, hint))
        return []

    def add_paths(self, paths: list[Path], requested: bool) -> set[str]:
        rulesets = set()
        for path in paths:
            key = path.resolve()
            if key not in self._seen:
                shipped = key.is_relative_to(shipped_folder().resolve())
                name = f"{SHIPPED}{key.parent.name}/{key.name}" if shipped else str(path)
                try:
                    self.add(self._edited.get(key) or read_source(path, name), path.parent, key)
                except InputError as error:
                    self._fail(*error.diagnostics)
                    continue
            ruleset, name = self._seen[key]
            rulesets.add(ruleset)
            if requested:
                self.loaded.requested.add(name)
        return rulesets

    def add(self, source: Source, folder: Path, key: Path | None = None) -> None:
        parsed, errors = parse_file(source)
        self.loaded.errors += errors
        header = self._header(source, parsed.declarations)
        ruleset = header.name.text if header else re.sub(r"\W", "_", Path(source.name).stem)
        if key is not None:
            self._seen[key] = (ruleset, source.name)
        used: set[str] = set()
        for use in parsed.declarations:
            if isinstance(use, Use):
                target = Path(use.target.text) if isinstance(use.target, Text) else use.target.text
                used |= self.add_paths(self.find(target, folder, use.target.span), requested=False)
        words = header.words if header else Words()
        body = tuple(d for d in parsed.declarations if not isinstance(d, Header | Use))
        self.loaded.files.append(LoadedFile(ruleset, words, source, body, frozenset(used)))

    def _header(self, source: Source, declarations: tuple[Declaration, ...]) -> Header | None:
        headers = [d for d in declarations if isinstance(d, Header)]
        errors = self.loaded.errors
        if not headers and not any(isinstance(d, Unreadable) for d in declarations):
            hint = "Begin it with a line such as `ruleset my_rules`."
            errors.append(Diagnostic("The file names no ruleset.", Span(source, 0, 1), hint))
        for extra in headers[1:]:
            hint = "Put each ruleset in a file of its own."
            errors.append(Diagnostic("A file belongs to one ruleset.", extra.name.span, hint))
        if headers and not headers[0].name.text.isidentifier():
            message = "A ruleset's name has only letters, digits and `_`."
            self._fail(Diagnostic(message, headers[0].name.span))
        return headers[0] if headers else None

    def _fail(self, *errors: Diagnostic) -> None:
        self.loaded.errors += errors
        self.loaded.complete = False


def rules_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*.rules") if not path.name.startswith("."))
