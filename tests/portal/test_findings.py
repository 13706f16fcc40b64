"""What becomes of a finding over many runs: mails, notes, repairs and the plant's rank."""

import re
from datetime import timedelta
from html import unescape

from django.db.models import F

from diag.portal.jobs.chores import notice_silence
from diag.portal.models import Mail, Plant, Token
from tests.portal.support import bearer, day, judged_plant, person, send, settled, text_of


def subjects():
    return list(Mail.objects.order_by("id").values_list("subject", flat=True))


def handle(partner, plant, state, **more):
    path = f"/plants/{plant.pk}/findings/fault/loop.dry"
    return unescape(text_of(partner.post(path, {"state": state, **more}, follow=True)))


def finding_page(partner, plant):
    return text_of(partner.get(f"/plants/{plant.pk}/findings/fault/loop.dry"))


def listed(partner, query=""):
    return re.findall(r'<a href="/plants/\d+/">(.*?)</a>', text_of(partner.get(f"/plants/{query}")))


def test_one_mail_when_a_fault_begins_and_one_when_it_comes_back(firm):
    plant, counts = judged_plant(firm, "Roof", "sss"), []
    for n, kind in enumerate("ddddssssdd", 3):
        send(plant, kind, n)
        counts.append(Mail.objects.count())
    assert counts == [1, 1, 1, 1, 1, 1, 1, 1, 2, 2]
    assert subjects() == ["Roof: The pump runs dry"] * 2
    first, second = Mail.objects.order_by("id")
    assert first.to == firm.email
    assert f"/plants/{plant.pk}/" in first.body
    assert "(critical, new)" in first.body
    assert "(critical, again)" in second.body


def test_a_param_that_goes_to_and_fro_brings_no_mail_but_a_later_fault_does(plant, partner):
    def set_least_flow(value):
        partner.post(f"/plants/{plant.pk}/params/", {"loop.least_flow": value})
        return settled(plant).state, len(subjects())

    assert [set_least_flow(x) for x in ("-1", "")] == [("fine", 1), ("critical", 1)]
    set_least_flow("-1")
    send(plant, "dd", 6)
    assert set_least_flow("") == ("critical", 2)


def test_a_fault_that_is_over_when_it_is_first_seen_is_not_mailed(firm):
    judged_plant(firm, "Roof", "dddsssss")
    assert subjects() == []


def test_without_an_address_each_of_the_firms_people_is_told_in_their_language(firm):
    firm.email = ""
    firm.save()
    person("one", firm=firm, language="de"), person("gone", firm=firm, is_active=False)
    judged_plant(firm, "Dach", "ddd")
    assert subjects() == ["Dach: Die Pumpe läuft trocken"]


def test_a_plant_with_a_token_that_falls_silent_is_told_once(firm):
    plant, _by_card = judged_plant(firm, "Roof"), judged_plant(firm, "Card")
    bearer(plant)

    def days_pass(count):
        Plant.objects.update(last_news=F("last_news") - timedelta(count))
        Token.objects.update(created=F("created") - timedelta(count))
        notice_silence()
        return len(subjects())

    assert [days_pass(2), days_pass(2), days_pass(9)] == [0, 1, 1]
    assert subjects() == ["Roof has fallen silent"]
    assert send(plant, "s", 2).state == "silent"  # Old rows again are no sign of life.
    assert send(plant, "s", 3).state == "fine"
    assert [days_pass(2), days_pass(2)] == [1, 2]


def test_a_repair_is_borne_out_only_by_days_on_which_the_fault_could_show(plant, partner):
    assert "Give the day" in handle(partner, plant, "repaired")
    assert "no chance to show" in handle(partner, plant, "repaired", day=day(5), text="Vented")
    assert "no chance to show" in finding_page(partner, send(plant, "----", 6))
    assert "Too early to say: it has not shown on 1 day" in finding_page(
        partner, send(plant, "s", 10)
    )
    assert "bear the repair out: it has not shown on 3" in finding_page(
        partner, send(plant, "ss", 11)
    )
    assert len(subjects()) == 1


def test_sound_days_before_a_repair_say_nothing_of_it(plant, partner):
    send(plant, "ssss", 6)
    assert "no chance to show" in handle(partner, plant, "repaired", day=day(9))


def test_a_fault_that_outlasts_its_repair_is_open_again_and_mailed_once(plant, partner):
    handle(partner, plant, "repaired", day=day(5))
    send(plant, "d", 6), send(plant, "d", 7)
    assert "do not bear the repair out" in finding_page(partner, plant)
    assert (plant.findings.get().state, len(subjects())) == ("open", 2)


def test_a_dismissal_needs_a_reason_and_holds_for_the_present_spell(plant, partner):
    assert "Say why" in handle(partner, plant, "dismissed")
    assert "The meter is unplugged" in handle(
        partner, plant, "dismissed", text="The meter is unplugged"
    )
    assert (send(plant, "dd", 6).state, len(subjects())) == ("fine", 1)
    send(plant, "ssss", 8)
    assert (send(plant, "dd", 12).state, len(subjects())) == ("critical", 2)


def test_the_list_goes_by_urgency_and_is_filtered(firm, partner):
    judged_plant(firm, "Sound", town="Münster", postcode="48143")
    taken_up = judged_plant(firm, "Dry A", "ddd", commission_number="K-17")
    judged_plant(firm, "Dry B", "ddd"), judged_plant(firm, "Hot", "hhh")
    assert listed(partner) == ["Dry A", "Dry B", "Hot", "Sound"]
    handle(partner, taken_up, "acknowledged")
    assert listed(partner) == ["Dry B", "Dry A", "Hot", "Sound"]
    assert listed(partner, "?q=MÜNSTER+481") == listed(partner, "?state=fine") == ["Sound"]
    assert listed(partner, "?q=k-17") == ["Dry A"]
    assert listed(partner, "?finding=loop.too_hot") == ["Hot"]
    assert (len(listed(partner, "?reading=month")), listed(partner, "?reading=fresh")) == (4, [])
    assert "The pump runs dry (2)" in text_of(partner.get("/plants/"))
