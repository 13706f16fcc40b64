"""Makes the plant file that a job runs with: the plant's own, and what the portal adds to it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from diag.compiler.cache import program_to_run
from diag.compiler.ir.program import SHIPPED
from diag.dsl.support.decode import read_source
from diag.portal import confine
from diag.portal.plant_text import PlantText, Table, state, stated
from diag.portal.texts import Record
from diag.runtime.plant.plant_file import Plant, load_plant
from diag.runtime.readers import open_logs
from diag.runtime.set_up import set_up

PLANT_FILE = Path(confine.PLANT_FILE)


def own_plant(text: str) -> Plant:
    """As its plant file has it, which is enough to read its logs."""
    PLANT_FILE.write_text(text, encoding="utf-8")
    confine.named_files(read_source(PLANT_FILE))
    return load_plant(PLANT_FILE)


def whole_plant(order: Record, logs: Sequence[Path]) -> Plant:
    """With the site's details, the firm's rules, and the defaults for all plants."""
    plant, text = own_plant(order["plant_file"]), PlantText(order["plant_file"])
    rulesets = rulesets_of(plant, logs)
    for name, applies_to in order["firm_rules"].items():
        if applies_to in ("*", *rulesets) and name not in rulesets:
            rulesets.append(name)
    params = program_to_run(rulesets).of_stage("param")
    with text.changing() as content:
        content["name"], content["rulesets"] = order["name"], rulesets
        content["about"] = content.get("about", {}) | order["about"]
        _add_defaults(content, {n: x for n, x in order["defaults"].items() if n in params})
    return own_plant(text.text)


def rulesets_of(plant: Plant, logs: Sequence[Path]) -> list[str]:
    """Where the plant file names none, those that `diag run` would take."""
    if plant.rulesets:
        return [each if isinstance(each, str) else _as_path(each) for each in plant.rulesets]
    setup = set_up(plant, (), open_logs(logs, plant.read_options), str(logs[0]))
    files = sorted(setup.program.requested)
    return list(dict.fromkeys(name.removeprefix(SHIPPED).partition("/")[0] for name in files))


def _as_path(rules: Path) -> str:
    return rules.name if rules.suffix == ".rules" else f"{rules.name}.rules"


def _add_defaults(content: Table, defaults: dict[str, str]) -> None:
    for name, value in defaults.items():
        if stated(content.get("params", {}), name) is None:
            state(content.setdefault("params", {}), name, value)
