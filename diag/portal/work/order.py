"""What lies in a job's folder: the agreement between the dispatcher and the job's process."""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path

from diag.portal.texts import Record

# These begin with a dot, so that no file of a firm can have their names.
ORDER, OUTCOME, PROGRESS, OUTPUT = ".order.json", ".outcome.json", ".progress.json", ".output"
PAGES = ".pages"
STORE = "store"
RESULT_FORMAT = 1
LINK = "\x01"
"""Stands in a page for the plant's address. No user's text can hold a control character."""


def upload_folder(number: int) -> Path:
    return Path(f"upload-{number}")


def write_record(path: Path, record: object) -> None:
    path.write_text(json.dumps(record, allow_nan=False), encoding="ascii")


def read_record(path: Path) -> Record | None:
    """None where it is missing or not whole."""
    try:
        record: Record = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return record


def report_progress(step: str, percent: float) -> None:
    with suppress(OSError):
        write_record(Path(PROGRESS), {"step": step, "percent": round(percent)})
