import re
from datetime import timedelta

from django.db.models import F
from django.test import Client
from django.utils import timezone

from diag.portal.care.people import first_administrator_link, invite
from diag.portal.models import Attempt, Invitation, Mail, User
from tests.portal.support import PASSWORD, logged_in, person, text_of

JOINING = {"email": "First@Example.org", "name": "First", "password": PASSWORD}


def log_in(name, password=PASSWORD, path="/login/", **request):
    return Client().post(path, {"email": f"{name}@example.org", "password": password}, **request)


def test_the_first_administrators_link_works_once_and_only_the_latest(folder):
    earlier, link = first_administrator_link(), first_administrator_link()
    assert not User.objects.exists()
    assert Client().post(earlier, JOINING).status_code == 404
    assert "too short" in text_of(Client().post(link, JOINING | {"password": "short"}))
    assert Client().post(link, JOINING).status_code == 302
    assert User.objects.get(email="first@example.org").is_administrator
    assert Client().post(link, JOINING | {"email": "second@example.org"}).status_code == 404
    assert first_administrator_link() is None


def test_an_invitation_is_kept_as_a_hash_and_holds_to_its_address(plant, firm):
    link = invite("owner@example.org", person("partner", firm=firm), plant=plant)
    assert link.split("/")[-2] not in str(list(Invitation.objects.values()))
    Client().post(link, JOINING)
    assert [each.email for each in plant.owners.all()] == ["owner@example.org"]


def test_an_invitation_does_not_open_an_account_that_exists(plant, firm):
    known, partner = person("known"), person("partner", firm=firm)
    link = invite(known.email, partner, plant=plant)
    for client in (Client(), logged_in(partner)):
        assert "Log in as known@example.org" in text_of(client.post(link, JOINING))
    assert not plant.owners.exists()
    logged_in(known).post(link)
    assert plant.owners.get() == known


def test_an_invitation_ends_with_its_time_or_its_senders_right(firm):
    administrator = person("administrator", is_administrator=True)
    link = invite("new@example.org", administrator, firm=firm)
    assert Client().get(link).status_code == 200
    User.objects.update(is_administrator=False)
    assert Client().get(link).status_code == 404
    User.objects.update(is_administrator=True)
    Invitation.objects.update(expires=timezone.now())
    assert Client().get(link).status_code == 404


def test_five_wrong_passwords_lock_an_account_for_a_quarter_of_an_hour(folder):
    person("one"), person("two")
    for n in range(5):
        assert log_in("ONE", "wrong", REMOTE_ADDR=f"192.0.2.{n}").status_code == 200
    assert log_in("one").status_code == 429
    assert log_in("two").status_code == 302
    Attempt.objects.update(created=F("created") - timedelta(minutes=15))
    assert log_in("one").status_code == 302


def test_one_address_cannot_try_many_accounts_whatever_it_claims(folder):
    tries = [log_in(f"u{n}", headers={"X-Forwarded-For": f"192.0.2.{n}"}) for n in range(31)]
    assert [each.status_code for each in tries] == [200] * 30 + [429]


def test_right_passwords_are_not_counted(folder):
    person("one")
    assert {log_in("one").status_code for _ in range(7)} == {302}


def test_a_login_leads_only_to_the_portals_own_pages(folder):
    person("one")
    assert log_in("one", path="/login/?next=/account/")["Location"] == "/account/"
    for target in ("https://example.org/", "//example.org/", "/%0d%0aX:1", "/\\example.org"):
        assert log_in("one", path=f"/login/?next={target}")["Location"] == "/"


def test_a_forgotten_password_is_set_by_a_link_that_works_once(folder, settings):
    settings.ALLOWED_HOSTS = ["*"]
    session = logged_in(person("one"))
    for name in ("one", "nobody"):
        asked = {"email": f"{name}@example.org"}
        assert Client().post("/password/", asked, HTTP_HOST="example.net").status_code == 302
    link = re.search(r"http\S+", Mail.objects.get().body)[0]
    assert link.startswith(settings.PORTAL_URL)
    assert Client().post(link, {"password": "another passphrase"}).status_code == 302
    assert Client().get(link).status_code == 404
    assert log_in("one", "another passphrase").status_code == 302
    assert session.get("/account/").status_code == 302


def test_changing_a_password_takes_the_present_one(folder):
    client, change = logged_in(person("one")), {"name": "One", "new": "another passphrase"}
    assert "is wrong" in text_of(client.post("/account/", change | {"old": "a guess"}))
    client.post("/account/", change | {"old": PASSWORD})
    assert log_in("one", "another passphrase").status_code == 302
    assert client.get("/account/").status_code == 200


def test_the_language_follows_the_browser_and_then_the_choice(folder):
    assert "Anmelden" in text_of(Client().get("/login/", headers={"Accept-Language": "de-AT"}))
    client = logged_in(person("one"))
    client.post("/language/", {"language": "de"})
    assert "Konto" in text_of(client.get("/account/"))
    assert log_in("one").cookies["django_language"].value == "de"


def test_an_administrator_cannot_lock_themselves_out(folder):
    me = person("me", is_administrator=True)
    client, path = logged_in(me), f"/admin/users/{me.pk}/"
    assert "Only another" in text_of(client.post(path, {"name": "Me", "is_active": "on"}))
    client.post(path, {"delete": "yes"})
    assert User.objects.get().is_administrator
