import threading

import psutil
import pytest
from django.db import OperationalError

from diag.portal.care.queue import IN_BULK, bring_up_to_date
from diag.portal.care.uploads import add_upload
from diag.portal.folder import RESULTS
from diag.portal.jobs import chores, dispatcher
from diag.portal.jobs.capped import Caps, Processes
from diag.portal.jobs.dispatcher import MOST_ATTEMPTS, Dispatcher
from diag.portal.models import Job, Plant
from diag.portal.work import perform
from tests.portal.support import (
    InProcess,
    firm_with_rules,
    judged_plant,
    log,
    result_of,
    run_jobs,
    settled,
    text_of,
)


@pytest.mark.parametrize(
    ("caps", "code"),
    [(Caps(0.01, 10**10), "job_too_long"), (Caps(100, 30 * 10**6), "job_too_large")],
)
def test_a_job_past_its_cap_is_ended_and_holds_up_no_other(plant, firm, partner, caps, code):
    class FirstCapped(InProcess):
        def run(self, folder, usual):
            self.run = super().run
            return Processes().run(folder, caps)

    other, before = judged_plant(firm, "Other"), set(psutil.Process().children())
    for each in (plant, other):
        add_upload(each, [("next.csv", [log("s", 6)])], "Logger")
    run_jobs(FirstCapped())
    assert set(psutil.Process().children()) <= before
    refused = plant.uploads.latest("id")
    assert (refused.state, refused.errors[0]["code"]) == ("refused", code)
    assert result_of(plant)["data"]["rows"] == 6 * 288
    assert "from an earlier one" in text_of(partner.get(f"/plants/{plant.pk}/"))
    assert other.uploads.latest("id").state == "accepted"
    partner.post(f"/plants/{plant.pk}/imports/{refused.pk}/", {"action": "retry"})
    assert (result_of(settled(plant))["data"]["rows"], plant.errors) == (7 * 288, [])


def test_a_crash_is_told_without_its_details(plant, monkeypatch):
    def crash(order):
        raise RuntimeError("/a/path/of/the/server")

    monkeypatch.setitem(perform._WORK, "update", crash)
    bring_up_to_date(plant)
    assert settled(plant).errors[0]["code"] == "job_crashed"
    assert "/a/path" not in str(plant.errors)


def test_a_job_that_was_running_is_taken_up_again_but_not_for_ever(plant):
    for attempts, state in ((MOST_ATTEMPTS - 1, "done"), (MOST_ATTEMPTS, "failed")):
        job = Job.objects.create(kind="update", plant=plant, state="running", attempts=attempts)
        run_jobs()
        assert Job.objects.get(pk=job.pk).state == state


def test_a_job_that_is_given_up_is_not_laid_out_and_its_upload_is_refused(plant, monkeypatch):
    laid_out = []
    monkeypatch.setattr(dispatcher, "lay_out", lambda *arguments: laid_out.append(arguments))
    sent, _ = add_upload(plant, [("next.csv", [log("s", 6)])], "Logger")
    plant.jobs.filter(state="waiting").update(state="running", attempts=MOST_ATTEMPTS)
    run_jobs()
    sent.refresh_from_db()
    assert (laid_out, sent.state, sent.errors[0]["code"]) == ([], "refused", "job_died")


def test_a_job_that_was_lost_while_the_database_was_away_is_taken_up(firm, monkeypatch):
    stopping, settle, calls = threading.Event(), dispatcher.settle, []

    class StoppingWhenIdle(InProcess):
        def make_ready(self):
            stopping.set()

        def stop(self):
            pass

    def away_at_first(*arguments):
        calls.append(arguments)
        if len(calls) <= 2:  # The second would record that the first failed.
            raise OperationalError
        settle(*arguments)

    monkeypatch.setattr(dispatcher, "settle", away_at_first)
    monkeypatch.setattr(dispatcher, "close_old_connections", lambda: None)
    monkeypatch.setattr(dispatcher, "_SECONDS_AFTER_AN_ERROR", 0)
    monkeypatch.setattr(dispatcher, "_SECONDS_OF_REST", 0)
    job = Job.objects.create(kind=Job.COMPARE, firm=firm)
    Dispatcher(StoppingWhenIdle(), 1).run_until(stopping)
    job.refresh_from_db()
    assert (job.state, job.attempts) == ("done", 2)


def test_one_firms_many_jobs_leave_room_for_anothers(firm):
    class Idle(InProcess):
        def run(self, folder, caps):
            return "ended"

    many = [Plant.objects.create(firm=firm, is_confirmed=True) for _ in range(3)]
    one = Plant.objects.create(firm=firm_with_rules("South"), is_confirmed=True)
    for each in many:
        bring_up_to_date(each)
    bring_up_to_date(one, IN_BULK)
    Dispatcher(Idle(), 2).step()
    assert {job.plant for job in Job.objects.exclude(state="waiting")} == {many[0], one}


def test_a_start_recomputes_what_another_release_judged_or_what_is_lost(firm, folder):
    _, old, lost = (judged_plant(firm, name) for name in "abc")
    Plant.objects.filter(pk=old.pk).update(release="an earlier one")
    folder.remove(RESULTS, lost.result)
    chores.at_start()
    assert {job.plant for job in Job.objects.filter(state="waiting")} == {old, lost}
    assert result_of(settled(lost))["data"]["rows"] == 3 * 288


def test_old_reports_are_tidied_away(plant, partner, folder):
    wish = {"format": "xlsx", "year": "", "language": "en"}
    first, again = (partner.post(f"/plants/{plant.pk}/reports/", wish)["Location"] for _ in "12")
    run_jobs()
    chores.tidy_up()
    assert first == again
    assert partner.get(f"{first}file/").getvalue().startswith(b"PK")
    Job.objects.update(created=plant.computed - 2 * chores.JOBS_KEPT)
    chores.tidy_up()
    assert not Job.objects.exists()
    assert not list(folder.path("outputs").iterdir())
