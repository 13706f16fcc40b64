"""Reads the environment variables with which the portal is set up."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, unquote, urlsplit

from diag.dsl.errors import error_in
from diag.dsl.messages import Message

DATA = "DIAG_PORTAL_DATA"
URL = "DIAG_PORTAL_URL"
DEFAULT_FOLDER = "diag-portal"
_MAIL_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}
_SECONDS_FOR_SMTP = 20


def data_folder() -> Path:
    return Path(os.environ.get(DATA) or DEFAULT_FOLDER).absolute()


def whole_number(name: str, default: int) -> int:
    text = os.environ.get(name) or str(default)
    if not (text.isdecimal() and int(text) > 0):
        raise error_in(name, Message("setting_not_whole", "This must be a whole number above 0."))
    return int(text)


def public_address() -> SplitResult | None:
    address = _address(URL, ("http", "https"), "https://portal.example.org")
    if address and address.path.strip("/"):
        message = Message(
            "portal_url_has_path", "The portal needs a host of its own, with no path."
        )
        raise error_in(URL, message)
    return address


def database(folder: Path) -> dict[str, Any]:
    if _address("DATABASE_URL", ("postgres", "postgresql"), "postgres://user@host/diag", False):
        import dj_database_url

        return dict(dj_database_url.config(conn_max_age=600, conn_health_checks=True))
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": folder / "portal.sqlite3",
        "CONN_MAX_AGE": None,
        # Readers never wait, and writers queue up where they would otherwise fail.
        "OPTIONS": {
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
        },
    }


def mail(folder: Path) -> dict[str, Any]:
    server = _address("EMAIL_URL", tuple(_MAIL_PORTS), "smtp+tls://user:password@mail.example.org")
    if server is None:
        backend = "django.core.mail.backends.filebased.EmailBackend"
        return {"EMAIL_BACKEND": backend, "EMAIL_FILE_PATH": folder / "mail"}
    return {
        "EMAIL_BACKEND": "django.core.mail.backends.smtp.EmailBackend",
        "EMAIL_HOST": server.hostname,
        "EMAIL_PORT": server.port or _MAIL_PORTS[server.scheme],
        "EMAIL_HOST_USER": unquote(server.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(server.password or ""),
        "EMAIL_USE_TLS": server.scheme == "smtp+tls",
        "EMAIL_USE_SSL": server.scheme == "smtp+ssl",
        "EMAIL_TIMEOUT": _SECONDS_FOR_SMTP,
    }


def _address(
    name: str, schemes: tuple[str, ...], example: str, needs_host: bool = True
) -> SplitResult | None:
    """The error does not repeat the value, which may hold a password."""
    if not (text := os.environ.get(name)):
        return None
    try:
        address = urlsplit(text)
        if address.scheme in schemes and address.port != 0 and (address.hostname or not needs_host):
            return address
    except ValueError:
        pass
    message = Message(
        "setting_not_an_address", "This must be an address such as `{example}`.", example=example
    )
    raise error_in(name, message)
