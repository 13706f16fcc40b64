"""Keeps compiled programs between runs, while their files and the compiler are unchanged."""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from diag.compiler.ir.graph import no_collecting, room_to_recurse
from diag.compiler.ir.program import Definition, Program, Term
from diag.compiler.load.find import Rules, Trail
from diag.dsl.source import Source
from diag.dsl.support.disk_cache import (
    cache_folder,
    code_fingerprint,
    keep,
    keep_only_latest,
    recall,
)
from diag.dsl.support.latest import Latest

_Kind = TypeVar("_Kind", bound=Definition)

_in_memory = Latest[tuple[Trail, Program]](16)


def program_to_run(requests: Iterable[Rules]) -> Program:
    """As `compile_rules`, but without the tests. Mistakes in values show when it is bound."""
    asked = list(requests)
    if any(isinstance(request, Source) for request in asked):
        return _compile(asked)[1]
    return _kept(asked)[1]


def sources_of(requests: Iterable[Rules]) -> list[Source]:
    """The texts that these rules are made from."""
    return [source for source, _ in _kept(list(requests))[0].files]


def fingerprint_of(requests: Iterable[Rules]) -> tuple[Program, str]:
    """The program, and a digest that changes with its texts and with the compiler."""
    asked = list(requests)
    trail, program = _kept(asked)
    return program, _digest(_key(asked), trail)


def origin_of(program: Program) -> str:
    """The same kind of digest, for a program that came from the disk and so lacks its terms."""
    definitions = (*program.definitions.values(), *program.checks.values())
    trail = next(x.terms.whole.trail for x in definitions if isinstance(x.terms, _TermsOnDemand))
    code = code_fingerprint("dsl"), code_fingerprint("compiler")
    return _digest(ascii((sorted(program.requested), code)), trail)


def _digest(beginning: str, trail: Trail) -> str:
    digest = hashlib.sha256(beginning.encode())
    for source, _ in trail.files:
        digest.update(ascii((source.name, len(source.text))).encode())
        digest.update(source.text.encode(errors="backslashreplace"))
    return digest.hexdigest()


def _kept(requests: list[Rules]) -> tuple[Trail, Program]:
    key = _key(requests)
    with no_collecting():
        entry = _in_memory.get(key) or _from_disk(key)
        if entry is None or not entry[0].still_true():
            entry = _compile(requests)
            _to_disk(key, *entry)
    return _in_memory.keep(key, entry)


def _compile(requests: list[Rules]) -> tuple[Trail, Program]:
    from diag.compiler.load.load import load
    from diag.compiler.pipeline import compile_loaded

    with room_to_recurse():
        loaded = load(requests)
    return loaded.trail, replace(compile_loaded(loaded, try_defaults=False), tests=())


def _key(requests: list[Rules]) -> str:
    places = [
        (each, Path(str(each)).absolute() if Trail.is_path(each) else "") for each in requests
    ]
    described = ascii((places, code_fingerprint("dsl"), code_fingerprint("compiler")))
    return f"program-{hashlib.sha256(described.encode()).hexdigest()[:24]}.bin"


def _from_disk(key: str) -> tuple[Trail, Program] | None:
    content = recall(key)
    if content is None:
        return None
    with room_to_recurse():
        entry: tuple[Trail, Program] = pickle.loads(content)
    return entry


def _to_disk(key: str, trail: Trail, program: Program) -> None:
    if cache_folder() is None:
        return
    whole = _Recompiled(trail, program.requested)

    def lighter(definitions: dict[str, _Kind]) -> dict[str, _Kind]:
        return {
            name: replace(each, terms=_TermsOnDemand(whole, name, each.stage))
            for name, each in definitions.items()
        }

    light = replace(
        program, definitions=lighter(program.definitions), checks=lighter(program.checks)
    )
    with room_to_recurse():
        keep(key, pickle.dumps((trail, light), pickle.HIGHEST_PROTOCOL))
    keep_only_latest("program-*.bin")


@dataclass
class _Recompiled:
    """The terms are most of a program's bulk, and only reports and explanations want them."""

    trail: Trail
    requested: frozenset[str]

    @cached_property
    def program(self) -> Program:
        from diag.compiler.load.load import load_again
        from diag.compiler.pipeline import compile_loaded

        return compile_loaded(load_again(self.trail, self.requested), try_defaults=False)


@dataclass
class _TermsOnDemand:
    whole: _Recompiled
    name: str
    stage: str

    def __iter__(self) -> Iterator[Term]:
        program = self.whole.program
        return iter(
            (program.checks if self.stage == "check" else program.definitions)[self.name].terms
        )
