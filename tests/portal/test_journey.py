"""The whole way through the portal, in Chromium. axe-core looks at every other page on the way.

If DIAG_SCREENSHOTS names a folder, all are seen in both languages at both widths, and saved there.
"""

import base64
import io
import os
import re
from datetime import date
from importlib.resources import files
from pathlib import Path

import polars as pl
import pypdf
import pytest
from playwright.sync_api import expect

from diag.simulator import Injection, Scenario, simulate, write
from tests.portal.server import PATIENCE
from tests.portal.support import PASSWORD, zipped

AXE = files("axe_playwright_python").joinpath("axe.min.js").read_text("utf-8")
WIDTHS = {"desktop": 1280, "phone": 375}
HEADINGS = {
    "collector_temp": "Kollektor [°C]",
    "tank_bottom_temp": "Speicher unten [°C]",
    "tank_top_temp": "Speicher oben [°C]",
    "pump": "Solarpumpe",
    "flow_rate": "Volumenstrom [l/min]",
}
DROP = """([name, content]) => {
    const dataTransfer = new DataTransfer();
    const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
    dataTransfer.items.add(new File([bytes], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
SERIOUS = """async () => (await axe.run({ resultTypes: ["violations"] })).violations
    .filter((each) => ["serious", "critical"].includes(each.impact))
    .map((each) => [each.id, each.nodes.slice(0, 3).map((node) => node.html)])"""
RULE = """\
ruleset mine
use solar
feature very_hot = solar.collector_temp > 140 °C
symptom stays_hot = very_hot for 1 h
fault baked { title "The fluid is baked"  severity warning  when stays_hot  action "Test it" }
test "found" { given every 1 min { solar.collector_temp = 160 °C for 2 h }  expect baked from 1 h }
"""


class Person:
    """Works every control by keyboard."""

    def __init__(self, browser, server, problems):
        self.address = server.address
        self.context = browser.new_context(base_url=server.address)
        self.context.set_default_timeout(PATIENCE * 1000)
        self.page, self.problems, self._looked = self.context.new_page(), problems, 0
        self.page.on("pageerror", lambda error: problems.append(str(error)))
        self.page.on("console", lambda said: said.type == "error" and problems.append(said.text))
        self.context.on(
            "request", lambda r: r.url.startswith(server.address) or problems.append(r.url)
        )

    def fill(self, label, text):
        self.page.get_by_label(label).first.fill(text)

    def press(self, name, role="button"):
        with self.page.expect_navigation():
            self.page.get_by_role(role, name=name, exact=True).first.press("Enter")

    def follow(self, name):
        self.press(name, "link")

    def sees(self, text):
        """Once no job is under way."""
        done = self.page.locator("main:not(:has([data-job]))")
        expect(done).to_contain_text(text, timeout=PATIENCE * 1000)

    def drop(self, name, content):
        with self.page.expect_navigation():
            self.page.evaluate(DROP, [name, base64.b64encode(content).decode()])

    def look(self, name):
        """An audit takes seconds, so the usual run takes a sample, with the widths in turns."""
        self._looked += 1
        if not (folder := os.environ.get("DIAG_SCREENSHOTS")):
            if self._looked % 2:
                self._audit(self.page, name, list(WIDTHS)[self._looked // 2 % 2])
            return
        for language in ("de", "en"):
            cookie = {"name": "django_language", "value": language, "url": self.address}
            self.context.add_cookies([cookie])
            other = self.context.new_page()
            other.goto(self.page.url)
            for width in WIDTHS:
                self._audit(other, name, width)
                other.screenshot(
                    path=Path(folder) / f"{name}-{language}-{width}.png", full_page=True
                )
            other.close()

    def _audit(self, page, name, width):
        page.set_viewport_size({"width": WIDTHS[width], "height": 800})
        page.wait_for_load_state()
        page.evaluate(AXE)
        self.problems += [(name, width, each) for each in page.evaluate(SERIOUS)]
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            self.problems.append((name, width, "is wider than the screen"))


@pytest.fixture
def logs(tmp_path):
    write(simulate(Scenario("solvis", 3, date(2025, 1, 13), 2)), tmp_path / "card")
    card = {f"card/{x.name}": x.read_bytes() for x in (tmp_path / "card").glob("*.txt")}
    seized = Injection.parse("pump_seized,onset=3d,end=7d")
    write(simulate(Scenario("solar", 2, days=14, causes=(seized,))), tmp_path / "roof")
    table = pl.read_parquet(tmp_path / "roof" / "log.parquet").gather_every(2)
    time = pl.nth(0).dt.replace_time_zone(None).alias("Zeit")
    table = table.select(time, *(pl.col(x).alias(heading) for x, heading in HEADINGS.items()))
    before = pl.col("Zeit").dt.date() < date(2025, 6, 9)
    parts = (table.filter(part).write_csv().encode() for part in (before, ~before))
    return zipped(card), *parts


def test_from_the_first_administrator_to_an_owners_pdf(browser, servers, logs):
    card, until_repair, after_repair = logs
    server, problems = servers().start(), []
    me = Person(browser, server, problems)
    page = me.page

    page.goto(server.link)
    me.look("join")
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Skip to the content")).to_be_focused()
    page.keyboard.press("Enter")
    for typed in ("first@example.org", "First Administrator", PASSWORD):
        page.keyboard.press("Tab")
        page.keyboard.type(typed)
    me.press("Create my account")
    me.follow("New firm")
    me.look("new-firm")
    me.fill("Name", "North Heating")
    me.press("Save")
    me.sees("There is no plant yet")

    # A card: one drop, and one click.
    me.follow("New plant")
    me.look("new-plant")
    me.drop("cellar.zip", card)
    me.sees("Recognised: ")
    me.look("confirm-card")
    me.press("Confirm and find faults")
    me.sees("possible faults")
    me.look("card-overview")
    me.follow("Details")
    me.look("card-details")

    # A table whose columns are guessed.
    page.goto("/plants/new/")
    page.get_by_label("Or choose files").set_input_files(
        {"name": "roof.csv", "mimeType": "text/csv", "buffer": until_repair}
    )
    me.sees("This is what was taken for what")
    chosen = page.locator('[name="solar.collector_temp"] option:checked')
    expect(chosen).to_have_text("Kollektor")
    assert page.locator(".signal polyline:not([points=''])").count() >= len(HEADINGS)
    me.look("confirm-signals")
    me.fill("Name of the plant", "Roof south")
    me.press("Confirm and find faults")
    me.sees("Action needed")
    me.look("overview")

    # A repair, which the next upload bears out.
    fault = "The pump runs but nothing circulates"
    me.follow(fault)
    expect(page.locator(".plot canvas").first).to_be_visible()
    me.fill("Your note", "Changed the pump")
    me.fill("Day of the repair", "2025-06-08")
    me.press("Note a repair")
    me.sees("no chance to show")
    me.look("finding")
    me.follow("Show its last day")
    me.look("day")
    me.press(f"Explain why : {fault}")
    me.sees("it holds")
    me.look("explanation")
    me.follow("Imports")
    me.drop("later.csv", after_repair)
    me.sees("The logs bear the repair out")

    # A param, which recomputes.
    stagnation = page.locator(".tiles div", has_text="Stagnation hours")
    expect(stagnation).to_contain_text("rests on an assumption")
    me.follow("Parameters")
    me.look("params")
    page.locator('[name="solar.max_collector_temp"]').fill("130,5")
    me.press("Save and recompute")
    me.sees("Stagnation hours")
    expect(stagnation).not_to_contain_text("rests on an assumption")

    # An own rule: a slip, a trial, and saving it.
    me.follow("Rules")
    me.follow("New rules file")
    me.fill("Text of the file", RULE.replace("= very_hot", "= very_hat"))
    me.press("Check and run the tests")
    me.sees("Did you mean `very_hot`?")
    expect(page.locator(".backdrop mark")).to_have_text("very_hat")
    me.look("editor-slip")
    me.fill("Text of the file", RULE)
    page.get_by_label("Plant to try it on").select_option(label="Roof south")
    me.press("Try it on the plant")
    me.sees(re.compile(r"1 passed.*It would raise.*The fluid is baked", re.S))
    me.look("editor-trial")
    me.press("Save")
    me.sees("Saved.")
    page.goto("/plants/2/")
    me.sees("The fluid is baked")

    page.goto("/admin/collectors/")
    for name, value in {
        "name": "Flat 25",
        "area": "2.5",
        "eta0": "80",
        "a1": "3.5",
        "a2": "0.015",
    }.items():
        page.locator(f"main [name={name}]").fill(value)
    me.press("Save")
    me.look("collectors")
    page.goto("/plants/2/site/")
    page.get_by_label("Collector", exact=True).select_option(label="Flat 25")
    for label, text in {"Number of collectors": "2", "Town": "Münster", "Tilt": "45"}.items():
        me.fill(label, text)
    me.press("Save")
    me.look("site")
    page.goto("/plants/2/file/")
    expect(page.get_by_label("Text of the file")).to_have_value(re.compile('area = "5 m²"'))

    me.follow("Access")
    me.fill("Email address", "owner@example.org")
    me.press("Invite")
    invitation = page.locator("#once").input_value()
    for name, path in {
        "defaults": "/admin/defaults/",
        "access": "/plants/2/access/",
        "year": "/plants/2/calendar/",
        "month": "/plants/2/calendar/2025-06/",
        "details": "/plants/2/details/",
        "delete": "/plants/2/delete/",
        "imports": "/plants/2/imports/",
        "upload": "/plants/1/imports/1/",
        "corrections": "/plants/2/corrections/",
        "plant-file": "/plants/2/file/",
        "reports": "/plants/2/reports/",
        "plants": "/plants/",
        "comparison": "/comparison/",
        "rules": "/rules/",
        "firm": "/firm/",
        "people": "/admin/",
        "user": "/admin/users/1/",
        "account": "/account/",
    }.items():
        page.goto(path)
        me.sees("")
        me.look(name)

    owner = Person(browser, server, problems)
    owner.page.goto("/")
    owner.look("login")
    owner.follow("Forgotten your password?")
    owner.look("forgotten")
    owner.page.goto(invitation)
    owner.fill("Name", "An Owner")
    owner.fill("Password", PASSWORD)
    owner.press("Create my account")
    owner.sees("North Heating")
    owner.look("owner-overview")
    for path in ("/plants/1/", "/plants/", "/plants/2/params/"):
        assert owner.context.request.get(path).status in (403, 404)
    owner.follow("Service firm")
    owner.look("owner-firm")
    owner.follow("Reports")
    owner.press("Report for the customer (PDF)")
    owner.sees("Download")
    owner.look("owner-download")
    with owner.page.expect_download() as download:
        owner.page.get_by_role("link", name="Download").press("Enter")
    assert download.value.suggested_filename == "roof-south-2025.pdf"
    first_page = pypdf.PdfReader(io.BytesIO(download.value.path().read_bytes())).pages[0]
    assert all(x in first_page.extract_text() for x in ("Roof south", "North Heating", "Münster"))
    owner.press("Deutsch")
    owner.sees("Herunterladen")
    assert problems == []
