"""Times a real `diag serve`: pages with 1,000 plants, and a card from upload to findings.

Run with `python -m benchmarks.portal`. docs/portal.md gives the method.
"""

from __future__ import annotations

import io
import json
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date
from http.client import HTTPConnection
from pathlib import Path

from benchmarks.measure import report, seconds
from benchmarks.solvis_card import write_card
from diag.portal.operate.start import load_django, migrate
from diag.simulator import Injection, Scenario, simulate, write

PLANTS, USERS = 1000, 20
SECONDS_OF_LOAD = 20
PAGE_TARGET, CARD_TARGET = 0.3, 15
_CSRF = "a" * 32
_CAUSES = ("pump_seized,onset=200d", "check_valve_leaking,onset=100d", "")


class Visitor:
    def __init__(self, port: int, session: str) -> None:
        self._line = HTTPConnection("127.0.0.1", port)
        self._headers = {"Cookie": f"sessionid={session}; csrftoken={_CSRF}", "X-CSRFToken": _CSRF}

    def get(self, path: str) -> str:
        return self._ask("GET", path, None, {}, 200)[0]

    def post(self, path: str, body: bytes, kind: str) -> str:
        """Returns where it leads."""
        return self._ask("POST", path, body, {"Content-Type": kind}, 302)[1]

    def wait_at(self, path: str) -> str:
        """As the page's script does."""
        while job := re.search(r'data-job="(.*?)"', page := self.get(path)):
            while not json.loads(self.get(job[1]))["finished"]:
                time.sleep(0.3)
        return page

    def _ask(
        self, method: str, path: str, body: bytes | None, headers: dict[str, str], status: int
    ) -> tuple[str, str]:
        self._line.request(method, path, body, self._headers | headers)
        answer = self._line.getresponse()
        text = answer.read().decode()
        if answer.status != status:
            sys.exit(f"{method} {path} gave {answer.status}.")
        return text, answer.getheader("Location", "")


@contextmanager
def served(folder: Path) -> Iterator[int]:
    command = [sys.executable, "-m", "diag", "serve", "--data", str(folder), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout
        try:
            yield int(server.stdout.readline().rpartition(":")[2].strip("/\n"))
        finally:
            server.terminate()


def make_firm(scratch: Path) -> list[str]:
    """With three simulated plant-years. Returns a session for each of its people."""
    from django.test import Client

    from diag.portal.care.plant_files import revise
    from diag.portal.care.uploads import add_upload
    from diag.portal.models import Firm, Plant, User

    firm, sessions = Firm.objects.create(name="Firm", email="firm@example.org"), []
    for n in range(USERS):
        client = Client()
        client.force_login(User.objects.create(email=f"{n}@example.org", name="User", firm=firm))
        sessions.append(client.cookies["sessionid"].value)
    for seed, cause in enumerate(_CAUSES, 1):
        causes, out = (Injection.parse(cause),) if cause else (), scratch / f"plant{seed}"
        write(simulate(Scenario("solar", seed, date(2024, 7, 1), 365, causes=causes)), out)
        plant = Plant(firm=firm, name=f"Plant {seed}", is_confirmed=True)
        add_upload(plant, [("log.parquet", [(out / "log.parquet").read_bytes()])], "Benchmark")
        revise(plant, (out / "plant.toml").read_text(encoding="utf-8"), "file", None)
    return sessions


def copy_plants() -> None:
    """The copies have records of their own, and share the pages of their originals."""
    from django.db import transaction

    from diag.portal.care.queue import queue_once
    from diag.portal.models import Plant

    with transaction.atomic():
        for n in range(len(_CAUSES), PLANTS):
            plant = Plant.objects.get(pk=n % len(_CAUSES) + 1)
            parts = [*plant.findings.all(), *plant.revisions.all(), *plant.uploads.all()]
            plant.pk, plant.name, plant.town = None, f"Plant {n + 1}", f"Town {n % 70}"
            plant.index_for_search()
            plant.save()
            for part in parts:
                part.pk, part.plant_id = None, plant.pk
                part.save()
    job = queue_once("compare", 0, firm=plant.firm)
    while not job.is_finished:
        time.sleep(0.2)
        job.refresh_from_db()


def load(port: int, sessions: list[str], pause: float) -> dict[str, list[float]]:
    """Each user opens the list and a plant in turns, and reads each for `pause` on average."""
    times: dict[str, list[float]] = {"The list": [], "A plant's page": []}
    end = time.perf_counter() + SECONDS_OF_LOAD

    def browse(session: str) -> None:
        visitor, chance = Visitor(port, session), random.Random(sessions.index(session))
        while time.perf_counter() < end:
            query = chance.choice(["", f"?page={chance.randint(2, 40)}", "?q=town+1"])
            paths = f"/plants/{query}", f"/plants/{chance.randint(1, PLANTS)}/"
            for taken, path in zip(times.values(), paths, strict=True):
                time.sleep(chance.uniform(0, 2 * pause))
                start = time.perf_counter()
                visitor.get(path)
                taken.append(time.perf_counter() - start)

    with ThreadPoolExecutor(len(sessions)) as users:
        list(users.map(browse, sessions))
    return times


def zipped_card(folder: Path) -> bytes:
    write_card(folder)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in folder.iterdir():
            archive.write(file, file.name)
    return packed.getvalue()


def come_to_rest() -> None:
    """As between two customers: no job is left, and the next ones' processes are ready."""
    from diag.portal.models import Job

    while Job.objects.filter(state__in=Job.UNFINISHED).exists():
        time.sleep(0.2)
    time.sleep(8)


def upload_to_findings(visitor: Visitor, card: bytes) -> float:
    head = b'--edge\r\nContent-Disposition: form-data; name="files"; filename="card.zip"\r\n\r\n'
    body, start = head + card + b"\r\n--edge--\r\n", time.perf_counter()
    plant = visitor.post("/plants/new/", body, "multipart/form-data; boundary=edge")
    visitor.wait_at(f"{plant}signals/")
    visitor.post(f"{plant}signals/", b"name=Card", "application/x-www-form-urlencoded")
    if "possible faults" not in visitor.wait_at(plant):
        sys.exit("The card gave no findings.")
    return time.perf_counter() - start


def main() -> None:
    print("| Work | Measured | Target | |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        migrate(load_django(scratch / "data"))
        sessions, card = make_firm(scratch), zipped_card(scratch / "card")
        with served(scratch / "data") as port:
            visitor = Visitor(port, sessions[0])
            for number in range(len(_CAUSES)):
                visitor.wait_at(f"/plants/{number + 1}/")
            copy_plants()
            visitor.get("/plants/")
            for pause, how in ((1.0, "a page a second each"), (0.0, "without any pause")):
                for page, times in load(port, sessions, pause).items():
                    slow = statistics.quantiles(times, n=20)[-1]
                    figure = f"{seconds(slow)}, of {len(times):,} requests"
                    report(f"{page}, {how}", figure, "0.3 s", slow < PAGE_TARGET)
            taken = []
            for _ in range(3):
                come_to_rest()
                taken.append(upload_to_findings(Visitor(port, sessions[0]), card))
            middle = statistics.median(taken)
            figure = f"{seconds(middle)} ({', '.join(map(seconds, taken))})"
            report("A year's card, from upload to findings", figure, "15 s", middle < CARD_TARGET)


if __name__ == "__main__":
    main()
