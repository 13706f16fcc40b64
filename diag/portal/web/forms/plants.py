"""Forms about one plant."""

from __future__ import annotations

from datetime import timedelta

from django import forms
from django.utils import timezone

from diag.dsl.errors import InputError
from diag.dsl.messages import Message, phrase
from diag.portal.models import Collector, Finding, Firm
from diag.portal.web import words
from diag.portal.web.forms.fields import Day, Number, choices, invalid
from diag.runtime.plant.corrections import read_left_out, read_shifts
from diag.runtime.plant.toml_reader import from_mapping
from diag.runtime.time.clock import parse_zone


def _text(label: str, longest: int = 200) -> forms.CharField:
    return forms.CharField(label=label, max_length=longest, required=False)


def _refusal(error: InputError) -> forms.ValidationError:
    first = error.diagnostics[0]
    return invalid(Message.joined([first.message, first.hint]))


class ConfirmForm(forms.Form):
    name = forms.CharField(label=phrase("Name of the plant"), max_length=200)
    timezone = forms.CharField(
        label=phrase("Time zone of the log's clock"),
        help_text=phrase("Such as Europe/Berlin, or +01:00 without summer time. May stay empty."),
        max_length=60,
        required=False,
    )

    def clean_timezone(self) -> str:
        zone: str = self.cleaned_data["timezone"]
        try:
            return zone if zone and parse_zone(zone) else ""
        except InputError as error:
            raise _refusal(error) from None


class SiteForm(forms.Form):
    name = forms.CharField(label=phrase("Name of the plant"), max_length=200)
    commission_number = _text(phrase("Commission number"), 100)
    owner_name = _text(phrase("Owner"))
    street = _text(phrase("Street"))
    postcode = _text(phrase("Postcode"), 20)
    town = _text(phrase("Town"))
    installed = Day(label=phrase("Installed on"), required=False)
    latitude = Number(
        label=phrase("Latitude, in ° north"), min_value=-90, max_value=90, required=False
    )
    longitude = Number(
        label=phrase("Longitude, in ° east"), min_value=-180, max_value=180, required=False
    )
    altitude = forms.IntegerField(
        label=phrase("Altitude, in m"), min_value=-500, max_value=9000, required=False
    )


class SolarSiteForm(SiteForm):
    collector = forms.ModelChoiceField(
        Collector.objects.order_by("name"),
        label=phrase("Collector"),
        help_text=phrase("With the count, it sets the area and the efficiency under Parameters."),
        required=False,
        empty_label="–",
    )
    collector_count = forms.IntegerField(
        label=phrase("Number of collectors"), min_value=1, max_value=100_000, required=False
    )
    tilt = Number(label=phrase("Tilt, in °"), min_value=0, max_value=90, required=False)
    azimuth = Number(
        label=phrase("Orientation, in °"),
        help_text=phrase("East is 90, south 180 and west 270."),
        min_value=0,
        max_value=360,
        required=False,
    )
    scheme = forms.ChoiceField(
        label=phrase("Scheme"), choices=lambda: choices(words.SCHEMES, blank=True), required=False
    )

    def clean(self) -> None:
        if self.cleaned_data.get("collector") and not self.cleaned_data.get("collector_count"):
            message = Message("collector_count_needed", "Say how many collectors there are.")
            self.add_error("collector_count", invalid(message))


class CorrectionForm(forms.Form):
    first = Day(label=phrase("First day"), required=False)
    last = Day(label=phrase("Last day"), required=False)
    by = forms.CharField(
        label=phrase("Shift by"),
        help_text=phrase("Such as -1 h 30 min. If this is empty, the days are left out."),
        max_length=60,
        required=False,
    )
    why = _text(phrase("Reason"))

    def clean(self) -> None:
        if not self.errors:
            read = read_shifts if self.key == "shift_clock" else read_left_out
            try:
                read([from_mapping(self.table, "")])
            except InputError as error:
                raise _refusal(error) from None

    @property
    def key(self) -> str:
        return "shift_clock" if self.cleaned_data["by"] else "leave_out"

    @property
    def table(self) -> dict[str, object]:
        """As the plant file has it."""
        keys = {"from": "first", "to": "last", "by": "by", "why": "why"}
        return {key: self.cleaned_data[x] for key, x in keys.items() if self.cleaned_data[x]}


class NoteForm(forms.Form):
    text = forms.CharField(
        label=phrase("Your note"),
        max_length=4000,
        required=False,
        widget=forms.Textarea({"rows": 2}),
    )
    day = Day(label=phrase("Day of the repair"), required=False)
    state = forms.ChoiceField(choices=[(each, each) for each in words.HANDLING])

    def clean(self) -> None:
        state, day = self.cleaned_data.get("state"), self.cleaned_data.get("day")
        if state == Finding.DISMISSED and not self.cleaned_data.get("text"):
            self.add_error("text", invalid(Message("reason_needed", "Say why it is dismissed.")))
        is_past = day and day <= timezone.localdate() + timedelta(1)
        if state == Finding.REPAIRED and "day" not in self.errors and not is_past:
            message = Message("repair_day_needed", "Give the day on which it was repaired.")
            self.add_error("day", invalid(message))


class TokenForm(forms.Form):
    name = forms.CharField(label=phrase("Name of the logger or script"), max_length=100)


class ServiceFirmForm(forms.Form):
    firm = forms.ModelChoiceField(
        Firm.objects.order_by("name"), label=phrase("Service firm"), empty_label="–"
    )


class PlantFileForm(forms.Form):
    text = forms.CharField(max_length=500_000, required=False, strip=False)
