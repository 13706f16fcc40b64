"""A real `diag serve` on loopback, and a plain client for it."""

import contextlib
import json
import os
import re
import secrets
import subprocess
import sys
import time
import urllib.error
import urllib.request
from http.cookiejar import CookieJar
from urllib.parse import urlencode, urlsplit

import psycopg

PATIENCE = 90


def until(is_so, what):
    deadline = time.monotonic() + PATIENCE
    while not (found := is_so()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.05)
    return found


def new_database():
    """Under `make test-postgres`, each data folder has a database of its own."""
    if not (address := os.environ.get("DATABASE_URL")):
        return {}
    name = f"portal_{secrets.token_hex(6)}"
    with psycopg.connect(address, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return {"DATABASE_URL": urlsplit(address)._replace(path=f"/{name}").geturl()}


class Server:
    def __init__(self, folder, **variables):
        self.folder, self.variables = folder, new_database() | variables
        self.log, self.process, self.port = folder.with_suffix(".log"), None, 0

    def _command(self, *options):
        return [sys.executable, "-m", "diag", "serve", "--data", self.folder, *map(str, options)]

    def ask(self, *options):
        """Runs `diag serve` with options that make it stop by itself."""
        variables = os.environ | self.variables
        return subprocess.run(
            self._command(*options), env=variables, capture_output=True, text=True
        )

    def start(self, *options):
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                self._command("--port", self.port, *options),
                env=os.environ | self.variables,
                stdout=log,
                stderr=log,
            )
        until(lambda: "Ctrl-C" in self.said or self.process.poll() is not None, "the start")
        assert self.process.poll() is None, self.said
        self.address = re.search(r"is at (\S+)/", self.said)[1]
        self.port = urlsplit(self.address).port or self.port
        self.link = next(iter(re.findall(r"\S+/join/\S+", self.said)), None)
        return self

    @property
    def said(self):
        return self.log.read_text()

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()


class Visitor:
    """Keeps cookies, and sends forms with their CSRF token."""

    def __init__(self, address):
        self.address, self.cookies = address, CookieJar()
        handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(self.cookies)
        self._opener = urllib.request.build_opener(*handlers)

    def open(self, path, body=None, headers=()):
        request = urllib.request.Request(self.address + urlsplit(path).path, body, dict(headers))
        try:
            answer = self._opener.open(request, timeout=PATIENCE)
        except urllib.error.HTTPError as error:
            answer = error
        with contextlib.closing(answer):
            self.status, self.path = answer.status, urlsplit(answer.url).path
            return answer.read().decode(errors="replace")

    def _token(self, path):
        if not any(each.name == "csrftoken" for each in self.cookies):
            self.open(path)
        return {"X-CSRFToken": next(x.value for x in self.cookies if x.name == "csrftoken")}

    def post(self, path, **fields):
        return self.open(path, urlencode(fields, doseq=True).encode(), self._token(path))

    def upload(self, path, field, name, content):
        head = (
            f'--edge\r\nContent-Disposition: form-data; name="{field}"; filename="{name}"\r\n\r\n'
        )
        kind = {"Content-Type": "multipart/form-data; boundary=edge"}
        body = head.encode() + content + b"\r\n--edge--\r\n"
        return self.open(path, body, self._token(path) | kind)

    def wait_at(self, path):
        """Until the page no longer shows a job's progress."""
        return until(lambda: "data-job=" not in (text := self.open(path)) and text, path)

    def api(self, path, token, body=None):
        return json.loads(self.open(path, body, {"Authorization": f"Bearer {token}"}))
