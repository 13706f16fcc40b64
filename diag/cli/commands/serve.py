"""`diag serve`."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from diag.dsl.messages import Message

_NEEDED = ("django", "dj_database_url", "filelock", "psutil", "tzlocal", "waitress", "whitenoise")


def command(
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The data folder.  [default: diag-portal]")
    ] = None,
    host: Annotated[str, typer.Option(metavar="H", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="0 takes a free one.")
    ] = 8000,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=256, help="Jobs at a time; 2 to 4.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the jobs on this Dask cluster.")
    ] = None,
    jobs_only: Annotated[
        bool, typer.Option("--jobs-only", help="Serve no pages; another WSGI server does.")
    ] = False,
    demo: Annotated[
        bool, typer.Option("--demo", help="Fill a new portal with simulated plants.")
    ] = False,
    backup: Annotated[
        Path | None, typer.Option(metavar="FILE.zip", help="Write a backup, and stop.")
    ] = None,
    restore: Annotated[
        Path | None, typer.Option(metavar="FILE.zip", help="Restore into a new folder, and stop.")
    ] = None,
    link_for: Annotated[
        str | None, typer.Option(metavar="EMAIL", help="Print a link to set a password, and stop.")
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Run Django's deployment check, and stop.")
    ] = False,
) -> None:
    """Run the web portal."""
    from diag.dsl.errors import error_in
    from diag.parallel.process_pool import usable_cores

    if not all(map(find_spec, _NEEDED)):
        raise error_in(
            None,
            Message("portal_not_installed", "The portal needs further packages."),
            Message("install_portal", 'In diag\'s folder, run `pip install ".[portal]"`.'),
        )
    from diag.portal.operate import tasks

    if sum(map(bool, (backup, restore, link_for, check))) > 1:
        raise typer.BadParameter("Give only one of --backup, --restore, --link-for and --check.")
    if backup:
        tasks.back_up(data, backup)
    elif restore:
        tasks.restore(data, restore)
    elif link_for:
        tasks.print_password_link(data, link_for)
    elif check:
        raise typer.Exit(0 if tasks.check_deployment(data) else 1)
    else:
        slots = jobs or min(max(usable_cores(), 2), 4)
        tasks.serve(data, host, port, slots, scheduler, not jobs_only, demo)
