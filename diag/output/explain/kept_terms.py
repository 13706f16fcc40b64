"""Keeps the terms of the shipped rules on disk, so that a report need not compile them again.

A program from the compiler's cache comes without its terms, and asking for any of them compiles
all the rules anew. Here each definition's terms are stored apart, and only those in use are loaded.
"""

from __future__ import annotations

import hashlib
import io
import pickle
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

from diag.compiler.ir.graph import Node, room_to_recurse
from diag.compiler.ir.program import SHIPPED, Definition, Program, Term
from diag.compiler.load.find import shipped_folder
from diag.dsl.source import Source
from diag.dsl.support.disk_cache import cache_folder, code_fingerprint, keep, recall

_KEPT_ON_DISK = 24
_Shelf = tuple[dict[str, Source], dict[tuple[str, str], bytes]]
"""The files of rules by name, and the pickled terms by stage and name."""


class KeptTerms:
    def __init__(self, program: Program) -> None:
        self.program = program

    def of(self, definition: Definition) -> Iterable[Term]:
        if isinstance(definition.terms, tuple) or self._shelf is None:
            return definition.terms
        sources, pickled = self._shelf
        with room_to_recurse():
            reader = _Reader(pickled[definition.stage, definition.name], self.program, sources)
            terms: tuple[Term, ...] = reader.load()
        return terms

    @cached_property
    def _shelf(self) -> _Shelf | None:
        """None for rules of the user's own, of which a program does not name every file."""
        requested = self.program.requested
        if not requested or not all(name.startswith(SHIPPED) for name in requested):
            return None
        name = self._file_name()
        if (content := recall(name)) is not None:
            shelf: _Shelf = pickle.loads(content)
            return shelf
        if (folder := cache_folder()) is not None:
            keep(name, pickle.dumps(self._packed(), pickle.HIGHEST_PROTOCOL))
            with suppress(OSError):
                by_age = sorted(folder.glob("terms-*.bin"), key=lambda path: path.stat().st_mtime)
                for path in by_age[:-_KEPT_ON_DISK]:
                    path.unlink()
        return None

    @property
    def _definitions(self) -> list[Definition]:
        return [*self.program.definitions.values(), *self.program.checks.values()]

    def _file_name(self) -> str:
        # A process that has run for long may hold older rules than those on disk.
        held = {each.span.source.name: each.span.source.text for each in self._definitions}
        code = code_fingerprint("dsl"), code_fingerprint("compiler")
        digest = hashlib.sha256(ascii((sorted(self.program.requested), code)).encode())
        digest.update("\0".join([*held, *held.values()]).encode(errors="replace"))
        for path in sorted(shipped_folder().rglob("*.rules")):
            digest.update(path.read_bytes())
        return f"terms-{digest.hexdigest()[:24]}.bin"

    def _packed(self) -> _Shelf:
        sources: dict[str, Source] = {}
        pickled = {}
        with room_to_recurse():
            for each in self._definitions:
                content = io.BytesIO()
                _Writer(content, self.program, sources).dump(tuple(each.terms))
                pickled[each.stage, each.name] = content.getvalue()
        return sources, pickled


class _Writer(pickle.Pickler):
    """Writes only the name of a file of rules, and of a definition that the program holds."""

    def __init__(self, file: io.BytesIO, program: Program, sources: dict[str, Source]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self._definitions, self._sources = program.definitions, sources

    def persistent_id(self, part: object) -> tuple[str, str] | None:
        if type(part) is Source and self._sources.setdefault(part.name, part) == part:
            return "source", part.name
        if type(part) is Node and part.op == "ref":
            named = self._definitions.get(str(part.value))
            return ("node", named.name) if named and named.node is part else None
        return None


class _Reader(pickle.Unpickler):
    def __init__(self, content: bytes, program: Program, sources: dict[str, Source]) -> None:
        super().__init__(io.BytesIO(content))
        self._definitions, self._sources = program.definitions, sources

    def persistent_load(self, reference: tuple[str, str]) -> Source | Node:
        kind, name = reference
        return self._sources[name] if kind == "source" else self._definitions[name].node
