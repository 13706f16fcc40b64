"""Deletes a plant for good."""

from __future__ import annotations

from django.db import transaction

from diag.portal.care.data import data_folder
from diag.portal.care.queue import LAST, queue_once
from diag.portal.folder import OUTPUTS, RESULTS, STORES, UPLOADS
from diag.portal.models import Job, Plant


def delete_plant(plant: Plant) -> None:
    with transaction.atomic():
        plant = Plant.objects.select_for_update().get(pk=plant.pk)
        entries = [(STORES, plant.store), (RESULTS, plant.result)]
        entries += [(UPLOADS, each) for each in plant.uploads.values_list("entry", flat=True)]
        entries += [(OUTPUTS, each) for each in plant.jobs.values_list("output", flat=True)]
        if plant.firm and plant.comparable:
            queue_once(Job.COMPARE, LAST, firm=plant.firm)
        plant.delete()
    for part, name in entries:
        data_folder().remove(part, name)
