"""The real server, in a process of its own."""

import email
import email.policy
import json
import re
import socket
import stat
import zipfile
from pathlib import Path

import psutil
import pytest
from aiosmtpd.controller import Controller

from tests.portal.server import Visitor, until
from tests.portal.support import PASSWORD, PLANT_FILE, log, zipped
from tests.support import LOOP_RULES

LOGIN = {"email": "first@example.org", "password": PASSWORD}
FORMAT_1 = Path(__file__).parent / "format_1"


def set_up(server):
    """A firm with one sound plant. Returns its administrator, and the plant's token."""
    first = Visitor(server.address)
    first.post(server.link, name="First", **LOGIN)
    firm = {"name": "North", "email": "alerts@example.org", "language": "de", "joins": "on"}
    first.post("/admin/firms/new/", silent_after_days=3, **firm)
    first.upload("/rules/", "file", "loop.rules", LOOP_RULES.encode())
    until(lambda: "loop.rules" in first.open("/rules/"), "the rules")
    card = zipped({"a.csv": log("sss"), "plant.toml": PLANT_FILE})
    first.upload("/plants/new/", "files", "roof.zip", card)
    first.wait_at("/plants/1/signals/")
    first.post("/plants/1/signals/", name="Dach Müller")
    assert "No fault found" in first.wait_at("/plants/1/")
    page = first.post("/plants/1/access/", action="token", name="Logger")
    return first, re.search(r'Bearer ([\w-]+)"', page)[1]


def finished_result(server, token):
    def result():
        found = Visitor(server.address).api("/api/plants/1/result", token)
        return not found["portal"]["pending"] and found

    return until(result, "the result")


class Inbox:
    def __init__(self):
        self.mails = []

    async def handle_DATA(self, server, session, envelope):
        self.mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@pytest.fixture
def smtp():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    controller = Controller(Inbox(), hostname="127.0.0.1", port=port, ready_timeout=60)
    controller.start()
    yield controller
    controller.stop()


def test_a_portal_mails_once_survives_kills_and_is_restored_from_a_backup(servers, smtp, tmp_path):
    """One story, since each start of a server takes seconds."""
    server = servers(EMAIL_URL=f"smtp://127.0.0.1:{smtp.port}").start()
    listening = psutil.Process(server.process.pid).net_connections()
    assert {each.laddr.ip for each in listening if each.status == "LISTEN"} == {"127.0.0.1"}
    assert stat.S_IMODE((server.folder / "secret").stat().st_mode) == 0o600
    assert json.loads((server.folder / "diag-portal.json").read_text()) == {"format": 1}
    first, token = set_up(server)
    assert "Another `diag serve`" in server.ask("--port", 0).stderr
    logger, path, inbox = Visitor(server.address), "/api/plants/1/logs", smtp.handler.mails

    # A body that is announced as too large is refused before any of it is sent.
    head = f"POST {path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\n"
    with socket.create_connection(("127.0.0.1", server.port)) as line:
        line.sendall(f"{head}Content-Length: 9000000000\r\n\r\n".encode())
        assert b" 413 " in line.recv(100)

    # It is killed while one upload is half sent, and the job for another is under way.
    with socket.create_connection(("127.0.0.1", server.port)) as line:
        line.sendall(f"{head}Content-Length: 99999\r\n\r\n".encode() + log("h", 9)[:5000])
        logger.api(path, token, log("dd", 3))
        until(lambda: list(server.folder.glob("work/*/upload-2")), "the job")
        children = psutil.Process(server.process.pid).children()
        server.kill()
    until(lambda: all(map(has_ended, children)), "the job's process to end")
    assert server.start().link is None
    found = finished_result(server, token)
    assert (found["data"]["rows"], found["verdict"]) == (5 * 288, "fault")
    assert [each["added"]["rows"] for each in found["portal"]["uploads"]] == [2 * 288, 3 * 288]

    until(lambda: inbox, "the mail")
    logger.api(path, token, log("d", 5))
    found = finished_result(server, token)
    first.post("/plants/1/findings/fault/loop.dry", state="acknowledged", text="Called them")
    first.post("/password/", email=LOGIN["email"])  # Mails go in order, so this one comes last.
    until(lambda: len(inbox) > 1, "the second mail")
    assert [(each["To"], each["Subject"]) for each in inbox] == [
        ("alerts@example.org", "Dach Müller: Die Pumpe läuft trocken"),
        (LOGIN["email"], "A new password for diag"),
    ]
    assert f"{server.address}/plants/1/" in inbox[0].get_content()

    backup = tmp_path / "backup.zip"
    assert server.ask("--backup", backup).returncode == 0
    server.process.terminate()
    assert server.process.wait() == 0
    restored = servers("restored")
    assert restored.ask("--restore", backup).returncode == 0
    again = finished_result(restored.start(), token)
    assert again | {"portal": None} == found | {"portal": None}
    visitor = Visitor(restored.address)
    visitor.post("/login/", **LOGIN)
    assert "Called them" in visitor.open("/plants/1/findings/fault/loop.dry")
    assert visitor.api(path, token, log("d", 6))["upload"] == 4
    assert not list(restored.folder.glob("mail/*"))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_portal_of_format_1_opens_whole_and_its_jobs_run_on_a_cluster(servers, tmp_path):
    from distributed import LocalCluster

    backup, server = tmp_path / "backup.zip", servers()
    with zipfile.ZipFile(backup, "w") as archive:
        for file in FORMAT_1.rglob("*"):
            if file.is_file():
                archive.write(file, file.relative_to(FORMAT_1))
    assert server.ask("--restore", backup).returncode == 0
    options = {"processes": False, "protocol": "tcp", "dashboard_address": None, "n_workers": 1}
    with LocalCluster(host="127.0.0.1", **options) as cluster:
        found = finished_result(server.start("--scheduler", cluster.scheduler_address), "secret-1")
        assert "run_on_worker" in cluster.scheduler.task_prefixes
        assert (found["plant"], found["faults"]["loop.dry"]["days"]) == ("Roof", ["2024-06-02"])
        visitor = Visitor(server.address)
        visitor.post(
            server.ask("--link-for", "partner@example.org").stdout.strip(), password=PASSWORD
        )
        assert "Vented" in visitor.open("/plants/1/findings/fault/loop.dry")
        assert 'value="120"' in visitor.open("/plants/1/params/")
        assert "owner@example.org" in visitor.open("/plants/1/access/")


def test_behind_a_tls_proxy_the_deployment_check_is_clean(servers):
    server = servers(DIAG_PORTAL_URL="https://portal.example.org")
    checked = server.ask("--check")
    assert (checked.returncode, "no issues" in checked.stdout) == (0, True), checked.stdout
    assert servers("plain").ask("--check").returncode == 1

    with socket.create_server(("127.0.0.1", 0)) as probe:
        server.port = probe.getsockname()[1]
    assert server.start().link.startswith("https://portal.example.org/join/")

    def head(path, headers):
        with socket.create_connection(("127.0.0.1", server.port)) as line:
            line.sendall(f"GET {path} HTTP/1.0\r\n{headers}\r\n\r\n".encode())
            return line.makefile("rb").read().decode().partition("\r\n\r\n")[0]

    assert " 200 " in head("/health", "Host: localhost")
    assert "Location: https://portal.example.org/" in head("/", "Host: portal.example.org")
    proxied = head("/login/", "Host: portal.example.org\r\nX-Forwarded-Proto: https")
    assert re.search(r" 200 .*Set-Cookie: +csrftoken=[^\n]*Secure", proxied, re.S)
    assert "Strict-Transport-Security" in proxied
