"""Describes the rules' params for the forms, and checks the defaults for all plants."""

from __future__ import annotations

import math
from collections import Counter

from diag.compiler.bind.expressions import Facts
from diag.compiler.bind.program import BoundProgram, bind_program
from diag.compiler.cache import program_to_run
from diag.compiler.ir.program import Definition, Program
from diag.compiler.ir.values import show_value
from diag.compiler.load.find import shipped_rulesets
from diag.dsl.units import CLOCK, DATE
from diag.i18n.catalogue import LANGUAGES
from diag.output.model.wording import Wording
from diag.portal.texts import Record
from diag.runtime.plant.plant_file import load_plant
from diag.runtime.plant.values import plant_values
from diag.runtime.time.clock import Clock


def param_records(program: Program, say: Wording, bound: BoundProgram) -> list[Record]:
    """The file that says most about the plant itself comes first."""
    params = [x for x in program.of_stage("param").values() if not x.mark and not x.about_signal]
    counts = Counter(each.span.source.name for each in params if _describes_plant(each))
    params.sort(key=lambda each: -counts[each.span.source.name])
    return [_record(each, program, say, bound) for each in params]


def _describes_plant(param: Definition) -> bool:
    """As against a limit of the rules, which has a default that is no assumption."""
    return param.assumed or not param.formula


def _record(param: Definition, program: Program, say: Wording, bound: BoundProgram) -> Record:
    type_ = param.type
    is_number = type_.kind == "number" and type_.unit not in (CLOCK, DATE)
    limits = [type_.unit.from_base(x) for x in param.plausible or ()] if is_number else []
    is_stated = param.name in bound.facts.values[-1]
    value = None if is_stated else bound.fixed_value(param.node)
    if value is not None and value == value:
        default = show_value(value, type_)
    else:
        default = " ".join(param.formula.split())
    return {
        "name": param.name,
        "label": say.label(param),
        "group": say.words(program.rulesets[param.ruleset]) or param.ruleset,
        "kind": "number" if is_number else "text" if type_.kind == "number" else type_.kind,
        "unit": type_.unit.symbol if is_number else "",
        "options": type_.options if type_.kind == "choice" else (),
        "limits": [round(x, 9) if math.isfinite(x) else None for x in limits],
        "default": default,
        "describes_plant": _describes_plant(param),
    }


def check_defaults(order: Record) -> Record:
    """Raises where a value does not fit. Gives the shipped params, for the form."""
    program = program_to_run(shipped_rulesets())
    signals = frozenset(program.of_stage("signal"))
    if order["values"] is not None:
        values = plant_values(load_plant({"params": order["values"]}), program)
        bind_program(program, Facts(signals, values))
    bound = bind_program(program, Facts(signals), only=())
    return {
        "params": {
            language: param_records(program, Wording(language, program, Clock.unknown()), bound)
            for language in LANGUAGES
        }
    }
