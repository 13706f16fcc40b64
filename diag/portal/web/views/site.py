"""Where a plant stands and what it is built of; and deleting it."""

from __future__ import annotations

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect

from diag.dsl.messages import phrase
from diag.portal.care.pages import piece
from diag.portal.care.plant_files import changing, plant_text
from diag.portal.care.queue import bring_up_to_date
from diag.portal.care.removal import delete_plant
from diag.portal.models import Plant
from diag.portal.plant_text import Table, state, stated
from diag.portal.web.access import Request, of_plant, services
from diag.portal.web.forms.people import initial_from
from diag.portal.web.forms.plants import SiteForm, SolarSiteForm
from diag.portal.web.render import plant_page, posted, tell

_ANGLES = ("latitude", "longitude", "tilt", "azimuth")
_SHOWN_BY = {
    "external_exchanger": "solar.secondary_pump",
    "zones": "solar.tank_2_temp",
    "two_tanks": "solar.tank_2_temp",
}
"""The signal without which the rules cannot see that part of a scheme."""


@of_plant(services)
def site(request: Request, plant: Plant) -> HttpResponse:
    """What the rules need of the site is kept as params, so that it has one place."""
    summary = piece(plant, "en", "overview") or {"rulesets": [], "signals": []}
    is_solar = "solar" in summary["rulesets"]
    kind = SolarSiteForm if is_solar else SiteForm
    initial = initial_from(plant, kind) | (_angles(plant) if is_solar else {})
    form = kind(posted(request), initial=initial)
    if not form.is_valid():
        needed = _SHOWN_BY.get(plant.scheme)
        lacking = needed if needed not in summary["signals"] else None
        return plant_page(request, plant, "site.html", form=form, lacking=lacking)
    own = [name for name in form.cleaned_data if hasattr(plant, name)]
    with transaction.atomic():
        for name in own:
            setattr(plant, name, form.cleaned_data[name])
        plant.index_for_search()
        plant.save(update_fields=(*own, "search_text"))
        if is_solar:
            with changing(plant, "site", request.user) as content:
                _state_params(content.setdefault("params", {}), plant, form)
        if form.has_changed() and plant.is_confirmed:
            bring_up_to_date(plant)
    tell(request, phrase("Saved."))
    return redirect("site", plant.pk)


def _angles(plant: Plant) -> dict[str, float | None]:
    params = plant_text(plant).content.get("params", {})
    found: dict[str, float | None] = {}
    for name in _ANGLES:
        try:
            found[name] = float(str(stated(params, f"solar.{name}")).removesuffix("°"))
        except ValueError:
            found[name] = None
    return found


def _state_params(params: Table, plant: Plant, form: SiteForm) -> None:
    values: dict[str, object] = {}
    for name in (name for name in _ANGLES if name in form.changed_data):
        angle = form.cleaned_data[name]
        values[name] = None if angle is None else f"{_digits(angle)} °"
    collector, count = plant.collector, plant.collector_count
    if collector and count and {"collector", "collector_count"} & set(form.changed_data):
        values |= {
            "area": f"{_digits(collector.area * count)} m²",
            "collector_type": collector.kind,
            "eta0": f"{_digits(collector.eta0)} %",
            "a1": f"{_digits(collector.a1)} W/(m²·K)",
            "a2": f"{_digits(collector.a2)} W/(m²·K²)",
            "a5": None if collector.a5 is None else f"{_digits(collector.a5)} kJ/(m²·K)",
        }
    for name, value in values.items():
        state(params, f"solar.{name}", value)


def _digits(value: float) -> str:
    return f"{value:.6f}".rstrip("0").rstrip(".")


@of_plant(services)
def delete(request: Request, plant: Plant) -> HttpResponse:
    """A plant that has an owner is theirs too, and so is not the firm's to delete."""
    has_owners = plant.owners.exclude(firm=plant.firm_id).exists()
    is_meant = request.POST.get("name", "").split() == plant.name.split()
    if request.method == "POST" and is_meant and not has_owners:
        delete_plant(plant)
        tell(request, phrase("{plant} is deleted."), plant=plant.name)
        return redirect("plants")
    return plant_page(request, plant, "delete.html", has_owners=has_owners)
