"""Serves the pages, and runs the jobs and the chores beside them."""

from __future__ import annotations

import gc
import ipaddress
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connections
from waitress.server import create_server

from diag.dsl.errors import Diagnostic, error_in
from diag.dsl.messages import Message
from diag.portal import environment
from diag.portal.care.people import first_administrator_link
from diag.portal.jobs import chores
from diag.portal.jobs.capped import Processes
from diag.portal.jobs.dispatcher import Dispatcher, Runner
from diag.portal.web.middleware import largest_request

_THREADS = 3
_OPEN_FILES = 10_000


def serve(host: str, port: int, slots: int, scheduler: str | None, with_pages: bool) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    server = _listen(host, port) if with_pages else None
    with suppress(KeyboardInterrupt), _in_background(_runner(scheduler), slots):
        link = first_administrator_link()
        if server:
            print(f"The portal is at {settings.PORTAL_URL}/\nIts data is in {settings.PORTAL_DATA}")
        if link:
            print(f"Become its first administrator with this link, which works once:\n{link}")
        print("Ctrl-C stops it.", flush=True)
        gc.freeze()  # What is loaded so far stays, and need not be searched for garbage.
        if server:
            server.run()
        else:
            threading.Event().wait()


def _runner(scheduler: str | None) -> Runner:
    if scheduler is None:
        return Processes()
    from diag.portal.jobs.cluster import Cluster

    return Cluster(scheduler)


@contextmanager
def _in_background(runner: Runner, slots: int) -> Iterator[None]:
    chores.at_start()
    stopping = threading.Event()
    jobs = threading.Thread(target=Dispatcher(runner, slots).run_until, args=(stopping,))
    jobs.start()
    # A mail server that does not answer must not delay the end.
    threading.Thread(target=chores.run_until, args=(stopping,), daemon=True).start()
    try:
        yield
    finally:
        stopping.set()
        jobs.join()
        connections.close_all()


def _allow_open_files() -> None:
    """Django keeps every file of an upload open, and a card's folder may have 2,000."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def _listen(host: str, port: int) -> Any:
    _allow_open_files()
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listening = socket.create_server((host, port), family=family)
    except OSError as error:
        message = Message(
            "cannot_listen", "Cannot listen here: {cause}.", cause=error.strerror or error
        )
        hint = Message("choose_other_port", "Choose another `--host` or `--port`.")
        raise error_in(f"{host}:{port}", message, hint) from None
    if environment.public_address() is None:
        _take_own_address(host, *listening.getsockname()[:2])
    proxy: dict[str, Any] = {}
    if settings.PORTAL_IS_BEHIND_TLS:
        # Only the proxy can reach the port, as docs/portal.md demands.
        headers = {"x-forwarded-for", "x-forwarded-proto"}
        proxy = {"trusted_proxy": "*", "trusted_proxy_headers": headers}
    return create_server(
        get_wsgi_application(),
        sockets=[listening],
        threads=_THREADS,
        max_request_body_size=largest_request(),
        ident="diag",
        asyncore_use_poll=True,  # `select` fails once over 1,024 files are open.
        **proxy,
    )


def _take_own_address(host: str, bound: str, port: int) -> None:
    address = ipaddress.ip_address(bound.partition("%")[0])
    name = socket.gethostname() if address.is_unspecified else f"[{host}]" if ":" in host else host
    settings.PORTAL_URL = f"http://{name}:{port}"
    settings.ALLOWED_HOSTS.append("*" if address.is_unspecified else name)
    if not address.is_loopback:
        message = Message("portal_without_tls", "Passwords cross the network unencrypted.")
        hint = Message("portal_tls_hint", "Put a TLS proxy in front, and set DIAG_PORTAL_URL.")
        print(Diagnostic(message, hint=hint, level="warning").render(), file=sys.stderr)
