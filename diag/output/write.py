"""Decides where a report may go, and writes it there."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.dsl.support.atomic_write import replacing

if TYPE_CHECKING:
    from diag.runtime.judge.findings import Diagnosis

KINDS = (".html", ".pdf", ".xlsx", ".csv", ".parquet")
TABLES = ("faults", "episodes", "checks", "metrics", "days", "daily", "monthly", "yearly", "traits")


def files_of(target: Path) -> list[Path]:
    """CSV and Parquet hold one table each: `target` gets the faults, and the rest go beside it."""
    if target.suffix.lower() not in (".csv", ".parquet"):
        return [target]
    return [target, *(target.with_stem(f"{target.stem}-{table}") for table in TABLES[1:])]


def check_targets(targets: Sequence[Path], inputs: Sequence[Path], with_logs: bool = False) -> None:
    """`inputs` are the files and folders that are read."""
    for target in targets:
        if target.suffix.lower() not in KINDS:
            hint = Message(
                "report_kind_unknown_hint",
                "Let its name end in {endings}.",
                endings=Message.any_of(KINDS),
            )
            raise error_in(
                target, Message("report_kind_unknown", "This is no kind of report."), hint
            )
        for file in files_of(target):
            try:
                _require_writable(file)
                _require_apart(file, inputs)
            except (OSError, ValueError) as error:
                reason = getattr(error, "strerror", None) or error
                raise error_in(
                    file,
                    Message(
                        "output_unwritable", "Cannot write this file: {reason}.", reason=str(reason)
                    ),
                ) from None
    if with_logs and not any(target.suffix.lower() == ".xlsx" for target in targets):
        raise error_in(
            None,
            Message("logs_need_workbook", "Only a workbook can hold the logs."),
            Message("logs_need_workbook_hint", "Ask for an `.xlsx` report."),
        )


def _require_writable(file: Path) -> None:
    if not file.parent.is_dir():
        raise error_in(
            file,
            Message(
                "report_folder_missing",
                "There is no folder `{folder}` to write it in.",
                folder=file.parent,
            ),
        )
    if file.exists():
        if not file.is_file():
            raise error_in(
                file, Message("report_not_a_file", "This is a folder or a device, not a file.")
            )
        file.open("r+b").close()  # Fails if it is write-protected, or open in Excel.
    TemporaryFile(dir=file.parent).close()


def _require_apart(file: Path, inputs: Sequence[Path]) -> None:
    place = file.parent.resolve()
    for source in inputs:
        # A page is never taken for a log, but a table would be read in by the next run.
        if file.suffix.lower() != ".html" and place.is_relative_to(source.resolve()):
            message = Message(
                "report_among_logs",
                "This lies in `{folder}`, where it could replace a log or be read as one.",
                folder=source,
            )
            raise error_in(
                file, message, Message("report_among_logs_hint", "Write it to another folder.")
            )
        if file.exists() and any(each.exists() and file.samefile(each) for each in _read(source)):
            raise error_in(
                file,
                Message("report_is_input", "This is an input, and inputs are never overwritten."),
            )


def _read(source: Path) -> list[Path]:
    """The source itself; for a folder its links, since those can point to a file outside it."""
    return (
        [each for each in source.rglob("*") if each.is_symlink()] if source.is_dir() else [source]
    )


def write_report(
    diagnosis: Diagnosis,
    target: Path,
    language: str,
    with_logs: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> list[Path]:
    """Returns the files written. The target has been through `check_targets`.

    `progress` is told how much of the logs is written, and how much there is.
    """
    kind = target.suffix.lower()
    if kind == ".html":
        from diag.output.html.plant_page import plant_page

        page = plant_page(diagnosis, language)
        with replacing(target) as draft:
            draft.write_bytes(page.encode())
    elif kind == ".pdf":
        from diag.output.pdf.content import Content
        from diag.output.pdf.typeset import typeset

        document = typeset(Content(diagnosis, language).data())
        with replacing(target) as draft:
            draft.write_bytes(document)
    elif kind == ".xlsx":
        from diag.output.excel.workbook import write_workbook

        with replacing(target) as draft:
            write_workbook(diagnosis, draft, language, with_logs, progress)
    else:
        from diag.output.tables import write_tables

        write_tables(diagnosis, dict(zip(TABLES, files_of(target), strict=True)), language)
    return files_of(target)
