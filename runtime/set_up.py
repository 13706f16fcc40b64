"""Sets up a plant: which controller it has, which rules apply, and which column is which signal.

Every command that takes a plant file starts here, so that all of them read a log alike.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from diag.compiler.bind.expressions import Facts
from diag.compiler.cache import program_to_run
from diag.compiler.ir.program import Program
from diag.compiler.keepers import Keeper
from diag.compiler.load.find import Rules, shipped_rulesets, shipped_rulesets_of
from diag.dsl.errors import InputError, error_in
from diag.dsl.messages import Message
from diag.runtime.controllers.wiring import Wiring, recognise
from diag.runtime.plant.controller_profile import Profile
from diag.runtime.plant.mapping import feeds_by_name
from diag.runtime.plant.plant_file import Plant
from diag.runtime.plant.values import disabled_rules, mapped_signals, plant_values
from diag.runtime.readers import OpenLogs
from diag.runtime.readers.options import Meaning
from diag.runtime.signals.column_map import ColumnMap, map_columns

_NO_RULES = Program({}, frozenset(), {}, {}, {}, frozenset(), ())


@dataclass(frozen=True)
class SetUp:
    plant: Plant
    profile: Profile | None
    rulesets: list[Rules]
    program: Program
    wiring: Wiring | None
    columns: ColumnMap

    def facts(self, signals: frozenset[str]) -> Facts:
        """What the plant file says, for a plant that has these signals."""
        return Facts(
            signals,
            plant_values(self.plant, self.program),
            max_missing=self.plant.max_missing,
            disabled=disabled_rules(self.plant, self.program),
        )

    def signals_without_a_log(self) -> frozenset[str]:
        """Those that the plant file and the profile name; all, where they name none."""
        declared = frozenset(self.program.of_stage("signal"))
        channels = self.profile.channels if self.profile else {}
        unassigned = self.profile.unassigned if self.profile else ()
        wired = {
            s for name, each in channels.items() if name not in unassigned for s in each.signals
        }
        return mapped_signals(self.plant, self.program, declared & wired) or declared


def set_up(
    plant: Plant,
    rules: Sequence[Rules],
    logs: OpenLogs | None,
    origin: str | None = None,
    forgiving: bool = False,
    keeper: Keeper | None = None,
) -> SetUp:
    """`origin` names the logs in messages. `rules` adds to the plant's.

    `forgiving` is for commands that run no rules, and must not fail on them or on the mapping.
    """
    profile, keeper = recognise(logs, plant), keeper or Keeper()
    rulesets = [*(plant.rulesets or (profile.rulesets if profile else ())), *rules]
    try:
        program = keeper.program(rulesets or _fitting_rulesets(plant, logs, origin))
    except InputError:
        if not forgiving:
            raise
        program = _NO_RULES
    if logs is None:
        return SetUp(plant, profile, rulesets, program, None, ColumnMap([], {}))
    wiring = Wiring(profile, program, logs.headings, origin or "") if profile else None
    columns = map_columns(program, plant, logs, wiring, forgiving)
    logs.interpret(columns.meanings)
    return SetUp(plant, profile, rulesets, program, wiring, columns)


def meanings_for_reading(plant: Plant, logs: OpenLogs) -> Mapping[str, Meaning]:
    """Sets up just far enough for the logs to read as they do in a run."""
    return set_up(plant, (), logs, forgiving=True).columns.meanings


def _fitting_rulesets(plant: Plant, logs: OpenLogs | None, origin: str | None) -> list[str]:
    """Where none is named: the shipped ones whose signals the plant file or the log names."""
    named = {name for stretch in plant.stretches for name in stretch.signals}
    if fitting := shipped_rulesets_of(named):
        return fitting
    if logs is None:
        message = Message("no_rules_to_compile", "There are no rules to compile.")
        hint = Message("name_some_rules", "Name a rules file or a ruleset.")
        raise error_in(origin, message, hint)
    everything = program_to_run(shipped_rulesets())
    if fitting := shipped_rulesets_of(feeds_by_name(everything, logs.headings)[0]):
        return fitting
    message = Message("no_rules_for_log", "Nothing says which rules apply to this log.")
    hint = Message(
        "name_rules_and_columns",
        "`diag init LOG --rules solar` (or `heat_pump`) writes a plant file to fill in.",
    )
    raise error_in(origin, message, hint)
