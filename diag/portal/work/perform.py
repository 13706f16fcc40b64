"""Carries out the order in the current folder."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from diag.compiler.cache import program_to_run
from diag.dsl.errors import Diagnostic, InputError
from diag.dsl.messages import Message
from diag.portal.texts import Record, kept_errors
from diag.portal.work import compare, outputs, params, rules, survey, update
from diag.portal.work.order import ORDER, OUTCOME, read_record, write_record
from diag.runtime.kernels import loader
from diag.runtime.plant.controller_profile import load_profile, shipped_profiles

_WORK: dict[str, Callable[[Record], Record]] = {
    "survey": survey.survey,
    "update": update.update,
    "report": outputs.report,
    "days": outputs.all_days,
    "explain": outputs.explanation,
    "export": outputs.export,
    "rules": rules.try_rules,
    "compare": compare.compare,
    "defaults": params.check_defaults,
}
"""By the kinds that `Job` names, which cannot be imported without Django."""


def warm_up() -> None:
    """Does, while no job waits for it, what nearly every job needs."""
    loader.load()
    with suppress(InputError):
        program_to_run(["solar"])
        for profile in shipped_profiles().values():
            program_to_run(load_profile(profile).rulesets or ["solar"])


def perform() -> None:
    order = read_record(Path(ORDER))
    assert order is not None
    try:
        outcome = _WORK[order["kind"]](order)
    except InputError as error:
        outcome = {"errors": kept_errors(error.diagnostics)}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in Polars is no `Exception`.
        traceback.print_exc()
        message = Message(
            "job_crashed",
            "diag itself failed on this ({kind}). The server's log has the details.",
            kind=type(error).__name__,
        )
        outcome = {"errors": kept_errors([Diagnostic(message)])}
    write_record(Path(OUTCOME), outcome)
