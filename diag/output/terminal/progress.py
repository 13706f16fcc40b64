"""Shows on a terminal that a long command is getting on."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from diag.dsl.errors import printable
from diag.dsl.messages import phrase
from diag.i18n.translator import Translator

if TYPE_CHECKING:
    from rich.progress import Progress

SECONDS_BEFORE_SHOWING = 0.7
_JUDGING = phrase("Reading and judging")


class Phases:
    """Says which phase a command is in. Without a display, it does nothing."""

    def __init__(self, display: Progress | None, language: str, work: str) -> None:
        self._display = display
        self._say = Translator(language)
        self._work = self._say(work)
        self._show(self._work)

    def files(self, done: int, total: int) -> None:
        if done < total:
            self.counting(phrase("Opening logs {done}/{total}"), done, total)
        else:
            self._show(self._work)

    def counting(self, text: str, done: int, total: int) -> None:
        """`text` is a phrase, which may have the slots `{done}` and `{total}`."""
        self._show(self._say(text, done=done, total=total), done, total)

    def writing(self, target: Path, done: int = 0, total: int | None = None) -> None:
        self._show(self._say("Writing {file}", file=printable(str(target))), done, total)

    def _show(self, text: str, done: int = 0, total: int | None = None) -> None:
        if self._display is None:
            return
        tasks = self._display.tasks
        if tasks and tasks[0].total == total:
            self._display.update(tasks[0].id, description=text, completed=done)
            return
        # A task that has had a total cannot go back to having none.
        for task in tasks:
            self._display.remove_task(task.id)
        self._display.add_task(text, total=total, completed=done)


@contextmanager
def progress_on_terminal(language: str = "en", work: str = _JUDGING) -> Iterator[Phases]:
    """On standard error, and only if that is a terminal. It leaves nothing behind.

    `work` is the phrase that is shown whenever nothing is being counted.
    """
    if not sys.stderr.isatty():
        yield Phases(None, language, work)
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    display = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    delay = threading.Timer(SECONDS_BEFORE_SHOWING, display.start)
    delay.start()
    try:
        yield Phases(display, language, work)
    finally:
        delay.cancel()
        delay.join()
        if display.live.is_started:
            display.stop()
