"""The job behind the rules editor: compile a draft, run its tests, and try it on a plant."""

from __future__ import annotations

from pathlib import Path

from diag.compiler.cache import program_to_run
from diag.compiler.ruletests.programs import checked_tests
from diag.dsl.errors import InputError
from diag.dsl.support.decode import read_source
from diag.portal import confine
from diag.portal.texts import Record, in_each_language, kept_errors
from diag.portal.work.order import report_progress
from diag.portal.work.update import diagnosis_of, standing
from diag.ruletest.draw_failure import draw_timeline
from diag.ruletest.run import Outcome, run_test


def try_rules(order: Record) -> Record:
    draft = Path(order["file"])
    report_progress("compiling", 15)
    draft.unlink(missing_ok=True)  # It is a link to the saved version, which must not change.
    draft.write_text(order["text"], encoding="utf-8")
    if draft.suffix != ".rules":
        confine.named_files(read_source(draft))
        return {}
    confine.check_rules(read_source(draft))
    program, tests = checked_tests([draft])
    # The firm's other rules may use this file, and must go on working.
    for name in order["other_rules"]:
        if draft.stem in Path(name).read_text(encoding="utf-8"):
            program_to_run([Path(name)])
    report_progress("testing", 40)
    told: Record = {
        "warnings": kept_errors(program.warnings),
        "tests": [_test(run_test(*each)) for each in tests],
    }
    if "plant_file" in order:
        report_progress("judging", 60)
        try:
            rules = order["firm_rules"] | {draft.name: "*"}
            told["trial"] = standing(diagnosis_of(order | {"firm_rules": rules}))["findings"]
        except InputError as error:
            told["trial_errors"] = kept_errors(error.diagnostics)
    return told


def _test(outcome: Outcome) -> Record:
    return {
        "title": outcome.test.block.title.text,
        "failures": kept_errors(each.diagnostic for each in outcome.mismatches),
        "notes": kept_errors(outcome.notes),
        "timeline": in_each_language(
            lambda say: "\n\n".join(
                filter(None, (draw_timeline(outcome, each, say) for each in outcome.mismatches))
            )
        ),
    }
