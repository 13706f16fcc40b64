"""Every route against every role. A route that is not in the table fails the first test."""

from copy import deepcopy
from urllib.parse import quote

import pytest
from django.db import transaction
from django.test import Client

from diag.portal.care.people import hand_over, invite, password_link
from diag.portal.care.queue import queue_for, queue_output
from diag.portal.models import Collector, Firm, Job, User
from diag.portal.web.urls import urlpatterns
from tests.portal.support import (
    bearer,
    firm_with_rules,
    judged_plant,
    logged_in,
    person,
    run_jobs,
    text_of,
)

PEOPLE = {"partner", "colleague", "owner", "rival", "neighbour", "administrator"}
ALL = {*PEOPLE, "stranger", "locked", "logger", "other_logger"}
FIRM, ANY_FIRM = {"partner", "colleague"}, {"partner", "colleague", "rival"}
ROUTES = {
    "health": ("/health", ALL),
    "login": ("/login/", ALL),
    "language": ("/language/", ALL),
    "join": ("{invitation}", ALL),
    "forgotten": ("/password/", ALL),
    "new_password": ("{reset}", ALL),
    "api_logs": ("/api/plants/{plant}/logs", {"logger"}),
    "api_result": ("/api/plants/{plant}/result", {"logger"}),
    "logout": ("/logout/", PEOPLE),
    "account": ("/account/", PEOPLE),
    "home": ("/", PEOPLE),
    "plants": ("/plants/", ANY_FIRM),
    "comparison": ("/comparison/", ANY_FIRM),
    "firm": ("/firm/", ANY_FIRM),
    "new_plant": ("/plants/new/", ANY_FIRM),
    "plant": ("/plants/{plant}/", {*FIRM, "owner"}),
    "imports": ("/plants/{plant}/imports/", {*FIRM, "owner"}),
    "reports": ("/plants/{plant}/reports/", {*FIRM, "owner"}),
    "choose_firm": ("/plants/{plant}/firm/", {"owner"}),
    "details": ("/plants/{plant}/details/", FIRM),
    "calendar": ("/plants/{plant}/calendar/", FIRM),
    "period": ("/plants/{plant}/calendar/2024-06-05/", FIRM),
    "finding": ("/plants/{plant}/findings/fault/loop.dry", FIRM),
    "explain": ("/plants/{plant}/explain/", FIRM),
    "signals": ("/plants/{plant}/signals/", FIRM),
    "site": ("/plants/{plant}/site/", FIRM),
    "delete": ("/plants/{plant}/delete/", FIRM),
    "params": ("/plants/{plant}/params/", FIRM),
    "plant_file": ("/plants/{plant}/file/", FIRM),
    "revision": ("/plants/{plant}/file/{revision}/", FIRM),
    "upload": ("/plants/{plant}/imports/{upload}/", FIRM),
    "corrections": ("/plants/{plant}/corrections/", FIRM),
    "access": ("/plants/{plant}/access/", FIRM),
    "job": ("/jobs/{report}/", {"partner"}),
    "job_state": ("/jobs/{report}/state/", {"partner"}),
    "job_file": ("/jobs/{report}/file/", {"partner"}),
    "rules": ("/rules/", ANY_FIRM),
    "editor": ("/rules/editor/", ANY_FIRM),
    "own_file": ("/rules/files/{file}/", FIRM),
    "people": ("/admin/", {"administrator"}),
    "new_firm": ("/admin/firms/new/", {"administrator"}),
    "edit_firm": ("/admin/firms/{firm}/", {"administrator"}),
    "edit_user": ("/admin/users/{user}/", {"administrator"}),
    "defaults": ("/admin/defaults/", {"administrator"}),
    "collectors": ("/admin/collectors/", {"administrator"}),
    "collector": ("/admin/collectors/{collector}/", {"administrator"}),
}
SECRET = "Hidden roof"


@pytest.fixture
def world(firm):
    other = firm_with_rules("South")
    plant, theirs = judged_plant(firm, SECRET, "sssddd"), judged_plant(other, "Other roof")
    people = {
        "partner": person("partner", firm=firm),
        "colleague": person("colleague", firm=firm),
        "locked": person("locked", firm=firm, is_active=False),
        "rival": person("rival", firm=other),
        "owner": person("owner"),
        "neighbour": person("neighbour"),
        "administrator": person("administrator", is_administrator=True),
    }
    plant.owners.add(people["owner"])
    theirs.owners.add(people["neighbour"])
    wish = {"format": "zip", "year": "", "language": "en"}
    report = queue_output(people["partner"], plant, "export", wish)
    run_jobs()
    ids = {
        "plant": plant.pk,
        "revision": plant.revisions.get().pk,
        "upload": plant.uploads.get().pk,
        "report": report.pk,
        "file": firm.files.get().pk,
        "firm": firm.pk,
        "user": people["owner"].pk,
        "collector": Collector.objects.create(
            name="C", kind="flat", area=2, eta0=80, a1=3, a2=0
        ).pk,
        "invitation": invite("new@example.org", people["administrator"], firm=other),
        "reset": password_link(person("forgetful")),
    }
    tokens = {"logger": bearer(plant), "other_logger": bearer(theirs), "stranger": {}}

    def client(role):
        return logged_in(people[role]) if role in people else Client(headers=tokens[role])

    return plant, theirs, people, ids, client


def is_refused(response):
    to_login = response.status_code == 302 and response["Location"].startswith("/login/?next=")
    return to_login or response.status_code in (401, 403, 404)


def test_the_table_knows_every_route():
    assert sorted(each.name for each in urlpatterns) == sorted(ROUTES)


def test_each_route_lets_in_just_its_roles(world):
    *_, ids, client = world
    wrong = []
    for role in sorted(ALL):
        visitor = client(role)
        cookies = visitor.cookies
        for name, (path, allowed) in ROUTES.items():
            for method in ("get", "post"):
                visitor.cookies = deepcopy(cookies)
                with transaction.atomic():
                    response = getattr(visitor, method)(path.format(**ids))
                    shown = response.getvalue()
                    transaction.set_rollback(True)
                leaks = role not in {*FIRM, "owner", "logger"} and SECRET.encode() in shown
                if (
                    is_refused(response) == (role in allowed)
                    or response.status_code >= 500
                    or leaks
                ):
                    wrong.append((role, name, method, response.status_code))
    assert wrong == []


def test_no_form_is_taken_without_its_csrf_token(world):
    _, _, people, ids, _ = world
    client = logged_in(people["partner"], enforce_csrf_checks=True)
    taken = [
        n for n, (path, _) in ROUTES.items() if client.post(path.format(**ids)).status_code != 403
    ]
    assert taken == ["api_logs", "api_result"]


def test_the_ids_of_another_plants_parts_do_not_work_under_ones_own(world):
    plant, theirs, people, ids, client = world
    rival, at = client("rival"), f"/plants/{theirs.pk}"
    for path in (f"{at}/file/{ids['revision']}/", f"{at}/imports/{ids['upload']}/"):
        assert rival.get(path).status_code == rival.post(path).status_code == 404
    invite("x@example.org", people["partner"], plant=plant)
    parts = {"token": plant.tokens.get().pk, "invitation": plant.invitations.get().pk}
    rival.post(f"{at}/access/", parts | {"owner": people["owner"].pk})
    assert (plant.tokens.count(), plant.invitations.count(), plant.owners.count()) == (1, 1, 1)
    draft = {"file": "x", "text": "ruleset x", "action": "try", "plant": plant.pk}
    assert SECRET not in text_of(rival.post("/rules/editor/", draft))
    assert not Job.objects.filter(kind="rules").exists()


def test_a_draft_of_rules_is_its_authors_alone(world):
    _, _, people, _, client = world
    draft = {"file": "x.rules", "text": "ruleset secret", "saves": False, "applies_to": ""}
    job = queue_for(people["partner"], "rules", draft, firm=people["partner"].firm)
    path = f"/rules/editor/?job={job.pk}"
    assert {role for role in ALL if not is_refused(client(role).get(path))} == {"partner"}


def test_an_owner_gets_only_the_pdf(world):
    plant, *_, client = world
    wish = {"year": "2024", "language": "de"}
    answers = {
        kind: client("owner").post(f"/plants/{plant.pk}/reports/", wish | {"format": kind})
        for kind in ("pdf", "html", "xlsx", "zip")
    }
    assert [each.status_code for each in answers.values()] == [302, 400, 400, 400]
    assert client("partner").get(answers["pdf"]["Location"]).status_code == 404


def test_a_firm_that_is_sent_away_keeps_nothing(world):
    plant, _, people, ids, client = world
    link = invite("friend@example.org", people["partner"], plant=plant)
    plant.owners.add(people["colleague"])
    client("owner").post(f"/plants/{plant.pk}/firm/", {"action": "withdraw"})
    for role in ("partner", "colleague", "logger"):
        for path, _ in ROUTES.values():
            if "{plant}" in path or "{report}" in path:
                assert is_refused(client(role).get(path.format(**ids))), (role, path)
    assert Client().get(link).status_code == 404
    assert SECRET not in text_of(client("partner").get("/plants/"))

    client("owner").post(f"/plants/{plant.pk}/firm/", {"firm": Firm.objects.get(name="South").pk})
    assert SECRET in text_of(client("rival").get("/plants/"))
    assert "loop.rules" not in plant.revisions.order_by("id").last().text
    client("rival").post(f"/plants/{plant.pk}/access/", {"owner": people["owner"].pk})
    client("rival").post(f"/plants/{plant.pk}/delete/", {"name": SECRET})
    assert list(plant.owners.all()) == [people["owner"]]
    client("owner").post(f"/plants/{plant.pk}/firm/", {"action": "leave"})
    assert is_refused(client("owner").get(f"/plants/{plant.pk}/"))


def test_somebody_who_leaves_a_firm_loses_its_reports(world):
    _, _, people, ids, client = world
    User.objects.filter(pk=people["partner"].pk).update(firm=people["rival"].firm)
    assert client("partner").get(f"/jobs/{ids['report']}/file/").status_code == 404


def test_a_plant_without_a_firm_is_not_that_of_everybody_without_one(world):
    plant, _, people, _, client = world
    hand_over(plant, None, people["owner"])
    assert {x for x in PEOPLE if not is_refused(client(x).get(f"/plants/{plant.pk}/"))} == {"owner"}


@pytest.mark.parametrize("odd", ["9" * 30, "-1", "%00", "١", quote("../1")])
def test_an_odd_id_is_just_not_found(plant, partner, odd):
    for path in (f"/plants/{odd}/", f"/jobs/{odd}/", f"/rules/editor/?job={odd}"):
        assert partner.get(path).status_code in (400, 404)
    for query in ("page", "q", "finding", "state"):
        assert partner.get(f"/plants/?{query}={odd}").status_code in (200, 400)
    assert partner.get(f"/api/plants/{odd}/result", headers=bearer(plant)).status_code in (
        400,
        401,
        404,
    )
