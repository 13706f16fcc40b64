"""Keeps the terms of rules on disk, so that a report need not compile them again.

A program from the compiler's cache comes without its terms, and asking for any of them compiles
all the rules anew. Here each definition's terms are stored apart, and only those in use are loaded.
"""

from __future__ import annotations

import io
import pickle
from collections.abc import Iterable
from functools import cached_property

from diag.compiler.cache import origin_of
from diag.compiler.ir.graph import Node, room_to_recurse
from diag.compiler.ir.program import Definition, Program, Term
from diag.dsl.source import Source
from diag.dsl.support.disk_cache import cache_folder, keep, keep_only_latest, recall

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
        """None the first time, when the terms are at hand anyway."""
        name = f"terms-{origin_of(self.program)[:24]}.bin"
        if (content := recall(name)) is not None:
            shelf: _Shelf = pickle.loads(content)
            return shelf
        if cache_folder() is not None:
            keep(name, pickle.dumps(self._packed(), pickle.HIGHEST_PROTOCOL))
            keep_only_latest("terms-*.bin")
        return None

    @property
    def _definitions(self) -> list[Definition]:
        return [*self.program.definitions.values(), *self.program.checks.values()]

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
