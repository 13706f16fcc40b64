"""Forms about accounts, firms and the catalogue."""

from __future__ import annotations

from typing import Any

from django import forms
from django.conf import settings

from diag.dsl.messages import Message, phrase
from diag.portal.models import Collector, Firm, User
from diag.portal.web import words
from diag.portal.web.forms.fields import Address, Number, Password, choices, invalid


def _name() -> forms.CharField:
    return forms.CharField(label=phrase("Name"), max_length=200)


def _firm_choice() -> forms.ModelChoiceField[Firm]:
    firms = Firm.objects.order_by("name")
    return forms.ModelChoiceField(firms, label=phrase("Firm"), required=False, empty_label="–")


class AddressForm(forms.Form):
    email = Address()


class LoginForm(AddressForm):
    password = Password(phrase("Password"), is_new=False)


class NewPasswordForm(forms.Form):
    password = Password(phrase("New password"), is_new=True)


class JoinForm(forms.Form):
    email = Address()
    name = _name()
    password = Password(phrase("Password"), is_new=True)

    def clean_email(self) -> str:
        email: str = self.cleaned_data["email"]
        if User.objects.filter(email=email).exists():
            raise invalid(Message("address_taken", "Somebody already logs in with this address."))
        return email


class AccountForm(forms.Form):
    name = _name()
    old = Password(phrase("Present password"), is_new=False, required=False)
    new = Password(phrase("New password"), is_new=True, required=False)


class InviteForm(AddressForm):
    firm = _firm_choice()
    as_administrator = forms.BooleanField(label=phrase("Administrator"), required=False)

    def clean(self) -> None:
        if not (self.cleaned_data.get("firm") or self.cleaned_data.get("as_administrator")):
            message = Message(
                "invitation_without_role",
                "Choose a firm, or tick Administrator. Owners are invited from their plant's page.",
            )
            raise invalid(message)


class UserForm(forms.Form):
    name = _name()
    firm = _firm_choice()
    is_administrator = forms.BooleanField(label=phrase("Administrator"), required=False)
    is_active = forms.BooleanField(label=phrase("May log in"), required=False)


class FirmSettingsForm(forms.Form):
    contact = forms.CharField(
        label=phrase("Address and telephone"),
        help_text=phrase("They stand on the customers' reports."),
        max_length=1000,
        required=False,
        widget=forms.Textarea({"rows": 3}),
    )
    email = Address(
        label=phrase("Address for alerts"),
        help_text=phrase("If this is empty, alerts go to everybody at the firm."),
        required=False,
    )
    language = forms.ChoiceField(label=phrase("Language of alerts"), choices=settings.LANGUAGES)
    silent_after_days = forms.IntegerField(
        label=phrase("Days without a reading until a plant counts as silent"),
        min_value=1,
        max_value=365,
    )


class FirmForm(FirmSettingsForm):
    name = _name()
    joins = forms.BooleanField(label=phrase("I work at this firm"), required=False)
    field_order = ("name", "joins")


class CollectorForm(forms.Form):
    name = _name()
    kind = forms.ChoiceField(label=phrase("Kind"), choices=lambda: choices(words.COLLECTOR_KINDS))
    area = Number(
        label=phrase("Area of one collector, in m²"),
        help_text=phrase("The area to which the data sheet refers the figures below."),
        min_value=0.1,
        max_value=1000,
    )
    eta0 = Number(label=phrase("Optical efficiency η₀, in %"), min_value=10, max_value=100)
    a1 = Number(label=phrase("Heat loss a₁, in W/(m²·K)"), min_value=0, max_value=50)
    a2 = Number(label=phrase("Heat loss a₂, in W/(m²·K²)"), min_value=0, max_value=1)
    a5 = Number(
        label=phrase("Heat capacity a₅, in kJ/(m²·K)"), min_value=0, max_value=200, required=False
    )


def initial_from(record: object, form: type[forms.Form]) -> dict[str, Any]:
    return {name: getattr(record, name) for name in form.base_fields if hasattr(record, name)}


def copy_to(record: Firm | User | Collector, form: forms.Form) -> bool:
    """Saves the record, unless another has its name."""
    others = type(record).objects.exclude(pk=record.pk).filter(name=form.cleaned_data.get("name"))
    if not isinstance(record, User) and others.exists():
        form.add_error("name", invalid(Message("name_in_use", "This name is taken.")))
        return False
    for name, value in form.cleaned_data.items():
        if hasattr(record, name):
            setattr(record, name, value)
    record.save()
    return True
