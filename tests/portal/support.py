"""A portal in this process, with a tiny ruleset so that its jobs are quick."""

import contextlib
import io
import zipfile
from datetime import date, datetime, timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from diag.portal.care.firm_files import save_file
from diag.portal.care.plant_files import revise
from diag.portal.care.uploads import add_upload
from diag.portal.jobs.dispatcher import Dispatcher
from diag.portal.models import Firm, Plant, User
from diag.portal.models.keys import digest_of
from diag.portal.work.perform import perform
from tests.support import LOOP_RULES

PASSWORD = "a sound passphrase"
FIRST_DAY = date(2024, 6, 1)
PLANT_FILE = '# Written by its installer\nrulesets = ["loop.rules"]\n'


class InProcess:
    def make_ready(self):
        pass

    def run(self, folder, caps):
        with contextlib.chdir(folder):
            perform()
        return "ended"


def run_jobs(runner=None):
    dispatcher = Dispatcher(runner or InProcess(), 1)
    while dispatcher.step():
        pass


def log(days, first=0):
    """A letter a day: `d` is dry, `h` too hot, `-` an idle pump, and any other is sound."""
    lines = ["time,temp,flow,pump"]
    for n, kind in enumerate(days, first):
        start = datetime.combine(FIRST_DAY + timedelta(n), datetime.min.time())
        for step in range(288):
            on = 100 <= step < 200 and kind != "-"
            flow, temp = 5 * (on and kind != "d"), 20 + step % 7 + (80 if kind == "h" else 30) * on
            lines.append(f"{start + timedelta(minutes=5 * step)},{temp},{flow},{int(on)}")
    return "\n".join([*lines, ""]).encode()


def day(n):
    return FIRST_DAY + timedelta(n)


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def upload(name, content):
    return SimpleUploadedFile(name, content)


def person(name, **roles):
    user = User(email=f"{name}@example.org", name=name.title(), **roles)
    user.set_password(PASSWORD)
    user.save()
    return user


def logged_in(user, **options):
    client = Client(**options)
    client.force_login(user)
    return client


def firm_with_rules(name):
    firm = Firm.objects.create(name=name, email=f"alerts@{name.lower()}.example.org")
    save_file(firm, "loop.rules", [LOOP_RULES.encode()], "", None)
    return firm


def judged_plant(firm, name, days="sss", **site):
    plant = Plant(firm=firm, name=name, is_confirmed=True, **site)
    add_upload(plant, [("first.csv", [log(days)])], "Somebody")
    revise(plant, PLANT_FILE, "file", None)
    return settled(plant)


def send(plant, days, first):
    add_upload(plant, [(f"from-{first}.csv", [log(days, first)])], "Logger")
    return settled(plant)


def settled(plant):
    run_jobs()
    plant.refresh_from_db()
    return plant


def bearer(plant):
    secret = f"secret-{plant.pk}"
    plant.tokens.get_or_create(name="Logger", digest=digest_of(secret))
    return {"Authorization": f"Bearer {secret}"}


def result_of(plant):
    return Client().get(f"/api/plants/{plant.pk}/result", headers=bearer(plant)).json()


def text_of(response):
    assert response.status_code == 200
    return response.content.decode()
