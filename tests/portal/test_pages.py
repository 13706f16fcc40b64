"""Every page of a plant, with markup in every text that a user can give."""

import re
from html.parser import HTMLParser

import polars as pl
import pytest
from django.utils import timezone

import diag
from diag.portal.care.firm_files import save_file
from diag.portal.care.people import invite
from diag.portal.care.plant_files import plant_text
from diag.portal.care.queue import FAILURE_STANDS, queue_once
from diag.portal.care.uploads import add_upload
from diag.portal.models import Collector, Default, Firm, Job, Mail, Plant
from tests.portal.support import (
    PLANT_FILE,
    bearer,
    judged_plant,
    log,
    logged_in,
    person,
    result_of,
    run_jobs,
    settled,
    text_of,
    upload,
)
from tests.support import LOOP_RULES, ROOT

MARKUP = "</script></textarea>'><x-bad a=\x01>{{7*7}}"


class Tags(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.names, self.links = set(), set()
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.names.add(tag)
        self.links |= {value for name, value in attributes if name in ("href", "src")}


@pytest.mark.parametrize("language", ["en", "de"])
def test_every_link_leads_to_a_page_on_which_text_stays_text(folder, language):
    firm = Firm.objects.create(name=MARKUP, contact=MARKUP, email="a@example.org")
    rules = LOOP_RULES.replace("runs dry", "<x-bad>").replace("trocken", "<x-bad>")
    save_file(firm, "loop.rules", [rules.encode()], "", None)
    name = f'{MARKUP}"\r\nBcc: b@example.org'
    plant = judged_plant(firm, name, "sddd", town=MARKUP, street=MARKUP, commission_number=MARKUP)
    add_upload(plant, [(MARKUP, [log("d", 4).replace(b"pump\n", b"pump\n<x-bad>\n")])], MARKUP)
    Collector.objects.create(name=MARKUP, kind="flat", area=2, eta0=80, a1=3, a2=0)
    user = person("all", firm=firm, is_administrator=True)
    user.name = MARKUP
    user.save()
    plant.owners.add(user)
    invite("new@example.org", user, plant=plant), bearer(plant)
    client = logged_in(user, headers={"Accept-Language": language})
    at = f"/plants/{plant.pk}"
    client.post(f"{at}/findings/fault/loop.dry", {"state": "acknowledged", "text": MARKUP})
    client.post(f"{at}/corrections/", {"first": "2020-01-01", "last": "2020-01-02", "why": MARKUP})
    why = client.post(f"{at}/explain/", {"fault": "loop.dry", "day": "2024-06-03"})["Location"]
    wish = {"format": "html", "year": "2024", "language": language}
    report = client.post(f"{at}/reports/", wish)["Location"]
    queue_once("survey", 0, plant=plant)
    run_jobs()

    paths = ["/plants/", why, report]
    for path in paths:
        answer = client.get(path, follow=True)
        assert answer.status_code == 200, path
        if answer.streaming or "Content-Disposition" in answer:
            saved_as = answer.get("Content-Disposition", "")
            assert "/static/" in path or re.fullmatch(r'attachment; filename="[\w.-]+"', saved_as)
            answer.getvalue()
            continue
        assert "default-src 'self'" in answer["Content-Security-Policy"]
        tags = Tags(text_of(answer))
        assert "x-bad" not in tags.names, path
        assert all(link.startswith(("/", "#", "?", "data:")) for link in tags.links), path
        paths += {x.partition("#")[0] for x in tags.links if x[0] == "/"} - set(paths)
    assert len(paths) > 40
    for mail in Mail.objects.all():
        assert mail.subject.isprintable()
        assert "\nBcc" not in mail.body


def test_a_year_a_month_and_a_day_show_their_own_findings_and_figures(firm, partner, monkeypatch):
    monkeypatch.setattr("diag.portal.work.pages.DAYS_DRAWN_AHEAD", 5)
    at = f"/plants/{judged_plant(firm, 'Roof', 's' * 28 + 'dddd').pk}/calendar"

    def shown(period):
        return " ".join(re.sub("<[^>]*>", " ", text_of(partner.get(f"{at}/{period}/"))).split())

    assert "The pump runs dry 4" in shown("2024")
    assert "The pump runs dry 2" in shown("2024-07")
    assert "Pump hours from 6 % of the time 16.7 h" in shown("2024-07")
    assert "Air in the loop" in shown("2024-07-01")
    assert "Waiting for its turn" in shown("2024-06-01")  # It is older than those drawn ahead.
    drawing = Job.objects.filter(kind=Job.DAYS)
    drawing.update(state=Job.FAILED, errors=[{"level": "error", "text": {"en": "It died."}}])
    assert "That did not work" in shown("2024-06-01")
    drawing.update(created=timezone.now() - FAILURE_STANDS)
    assert "Waiting for its turn" in shown("2024-06-01")
    run_jobs()
    assert "Saturday, 2024-06-01" in shown("2024-06-01")
    assert "Air in the loop" not in shown("2024-06-02")
    for period in ("2023", "2024-08", "2024-07-03", "x"):
        assert partner.get(f"{at}/{period}/").status_code == 404


def test_a_plant_is_set_against_the_firms_own_like_plants(firm, partner):
    def figures(value):
        about = {"title": "Yield", "titles": {"en": "Yield", "de": "Ertrag"}, "unit": "kWh"}
        months = {"2024-06-01": [value, 30]}
        figure = about | {"per_day": True, "better": "more", "months": months}
        return {"kind": "solar", "figures": {"solar.yield": figure}}

    other = Firm.objects.create(name="South")
    for n, value in enumerate([2, 10, 10.5, 11, 11.5, 12]):
        Plant.objects.create(firm=firm, name=f"P{n}", result="x", comparable=figures(value))
        Plant.objects.create(firm=other, name="Theirs", result="x", comparable=figures(1))
    queue_once("compare", 0, firm=firm)
    run_jobs()
    first_row = text_of(partner.get("/comparison/")).partition("</thead>")[2].partition("</tr>")[0]
    cells = " ".join(re.sub("<[^>]*>", " ", first_row).split())
    assert cells == "P0 worse 2 kWh 11 kWh 10.5 – 11.5 5"
    assert text_of(partner.get("/plants/")).count("badge worse") == 1


def test_where_less_is_better_the_highest_plant_leads(firm, partner):
    about = {"name": "starts", "title": {"en": "Starts"}, "unit": "", "per_day": True}
    others = {"median": 10, "lower_quartile": 9, "upper_quartile": 11, "like_plants": 5}
    for name, value, rating in (
        ("Usual", 10, "usual"),
        ("Bad", 20, "worse"),
        ("Worst", 60, "worse"),
    ):
        compared = about | others | {"value": value, "rating": rating}
        Plant.objects.create(firm=firm, name=name, comparisons=[compared])
    listed = re.findall(r'href="/plants/\d+/">(\w+)', text_of(partner.get("/comparison/")))
    assert listed == ["Worst", "Bad", "Usual"]


def test_guesses_are_changed_before_they_are_confirmed(partner):
    table = pl.read_parquet(ROOT / "examples/solar/log.parquet").head(3 * 1440).gather_every(5)
    names = {"collector_temp": "Kollektor", "tank_bottom_temp": "Speicher unten", "pump": "Pumpe"}
    columns = [pl.col(name).alias(heading) for name, heading in names.items()]
    columns += [
        pl.col("tank_top_temp").alias("Speicher oben"),
        (pl.col("flow_rate") * 60).alias("="),
    ]
    content = table.select(pl.nth(0), *columns).write_csv().encode()
    at = partner.post("/plants/new/", {"files": upload("Roof.csv", content)})["Location"]
    assert "data-job" in text_of(partner.get(at, follow=True))
    run_jobs()
    chosen = {
        "name": "Roof",
        "timezone": "Europe/Berlin",
        "solar.tank_top_temp": "",
        "solar.flow_rate": ":=",
        "unit:solar.flow_rate": "l/h",
    }
    assert "Tick the kind" in text_of(partner.post(f"{at}signals/", chosen))
    wrong = chosen | {"rulesets": "solar", "timezone": "Europe/Berlim"}
    assert "Did you mean `Europe/Berlin`" in text_of(partner.post(f"{at}signals/", wrong))
    partner.post(f"{at}signals/", chosen | {"rulesets": "solar"})
    plant = settled(Plant.objects.get())
    assert plant_text(plant).content["signals"]["solar"] == {
        "collector_temp": "Kollektor",
        "tank_bottom_temp": "Speicher unten",
        "tank_top_temp": False,
        "pump": "Pumpe",
        "flow_rate": {"column": "=", "unit": "l/h"},
    }
    assert result_of(plant)["metrics"]["solar.pump_hours"]["value"] > 0
    versions = plant.revisions.count()
    partner.post(
        f"{at}signals/", {"name": "Roof", "timezone": "Europe/Berlin", "rulesets": "solar"}
    )
    assert plant.revisions.count() == versions


def test_a_card_of_many_files_is_known_by_one_and_imported_whole(partner):
    card = ROOT / "examples/solvis"
    files = [upload(each.name, each.read_bytes()) for each in sorted(card.glob("*.txt"))]
    at = partner.post("/plants/new/", {"files": files})["Location"]
    run_jobs()
    assert "Recognised: SOLVIS" in text_of(partner.get(at, follow=True))
    partner.post(f"{at}signals/", {"name": "Cellar"})
    found, direct = (
        result_of(settled(Plant.objects.get())),
        diag.run(sorted(card.glob("*.txt")), {}),
    )
    assert all(found[key] == direct.to_dict()[key] for key in ("faults", "checks", "metrics"))
    assert Plant.objects.get().uploads.get().problems == []


def test_a_plant_file_among_the_uploads_says_how_the_logs_are_read(partner):
    odd = b"when,temp,flow,pump\n" + b"".join(
        b"Jun/24/01 at %d00,50,5,1\n" % n for n in range(10, 20)
    )
    described = PLANT_FILE + '[log]\ntime_columns = ["when"]\ntime_format = "%b/%y/%d at %H%M"\n'
    files = [upload("log.csv", odd), upload("plant.toml", described.encode())]
    partner.post("/plants/new/", {"files": files})
    plant = settled(Plant.objects.get())
    survey = plant.jobs.get()
    assert (survey.errors, survey.outcome["shown"][0]) == ([], "2024-06-01")
    assert plant.revisions.get().text == described


def test_a_default_is_checked_before_it_is_saved(plant):
    client, path = logged_in(person("administrator", is_administrator=True)), "/admin/defaults/"

    def after(value):
        client.get(path) if value is None else client.post(path, {"solar.heat_price": value})
        run_jobs()
        return text_of(client.get(path))

    assert "solar.heat_price" in after(None)
    assert "Nothing was saved" in after("3 K")
    before = plant.result
    assert 'value="0.12"' in after("0,12")
    assert Default.objects.get().value == "0.12 €/kWh"
    assert settled(plant).result != before
