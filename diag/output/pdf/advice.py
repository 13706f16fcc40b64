"""A rule's causes and actions, as a customer can use them.

A name in backticks is something to write in the plant file, which a customer has never seen.
"""

from __future__ import annotations

import re

from diag.compiler.ir.program import Program, Verdict
from diag.output.model.wording import Wording

_CODE = re.compile(r"`([^`]*)`")
_SENTENCE_END = re.compile(r"(?<=[^\s.]{2}\.) (?=[A-ZÄÖÜ`])")


class Advice:
    def __init__(self, rule: Verdict, program: Program, say: Wording) -> None:
        self._rule, self._definitions, self._say = rule, program.definitions, say

    @property
    def causes(self) -> list[str]:
        """With descriptions in place of names."""

        def described(code: re.Match[str]) -> str:
            label = self._label(code[1])
            return self._say("“{name}”", name=label) if label else code[1]

        return [_CODE.sub(described, self._say.words(each)) for each in self._rule.causes]

    @property
    def actions(self) -> list[str]:
        """Sentences about the plant file give way to one that asks for what it lacks."""
        say, actions, codes = self._say, [], []
        for action in map(say.words, self._rule.actions):
            codes += _CODE.findall(action)
            plain = " ".join(x for x in _SENTENCE_END.split(action) if not _CODE.search(x))
            actions.append(plain if plain == action else plain.removesuffix("."))
        if labels := "; ".join(dict.fromkeys(filter(None, map(self._label, codes)))):
            actions.append(say("It would help to know this of the plant: {names}", names=labels))
        elif codes:
            actions.append(say("Have it checked whether the log is being read correctly"))
        return list(filter(None, actions))

    def _label(self, name: str) -> str:
        known = self._definitions.get(name) or self._definitions.get(f"{self._rule.ruleset}.{name}")
        return self._say.label(known) if known else ""
