"""The form of the rules editor."""

from __future__ import annotations

from typing import Any

from django import forms

from diag.compiler.load.find import shipped_rulesets
from diag.dsl.errors import InputError
from diag.dsl.messages import Message, phrase
from diag.dsl.support.decode import source_of
from diag.portal.care.firm_files import EDITED, check_name
from diag.portal.models import Firm, FirmFile
from diag.portal.web.forms.fields import invalid
from diag.portal.web.render import reader


def reaches() -> list[tuple[str, str]]:
    say = reader()
    return [
        (FirmFile.NAMED_ONLY, say("Only plants whose plant file names it")),
        *((x, say("Every plant with the ruleset {name}", name=x)) for x in shipped_rulesets()),
        (FirmFile.EVERY_PLANT, say("Every plant of the firm")),
    ]


class EditorForm(forms.Form):
    file = forms.CharField(label=phrase("Name of the file"), max_length=100)
    applies_to = forms.ChoiceField(label=phrase("Applies to"), choices=reaches, required=False)
    plant = forms.TypedChoiceField(
        label=phrase("Plant to try it on"), coerce=int, empty_value=None, required=False
    )
    text = forms.CharField(max_length=500_000, strip=False)
    based_on = forms.IntegerField(required=False)
    action = forms.ChoiceField(choices=[(each, each) for each in ("test", "try", "save")])

    def __init__(self, firm: Firm, data: Any = None, **options: Any) -> None:
        super().__init__(data, **options)
        self._firm = firm
        judged = firm.plants.exclude(result="").order_by("name", "id").values_list("id", "name")
        field = self.fields["plant"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [("", "–"), *judged]

    def clean_file(self) -> str:
        name: str = self.cleaned_data["file"]
        name = name if name.endswith(EDITED) else f"{name}.rules"
        try:
            check_name(self._firm, name)
        except InputError as error:
            first = error.diagnostics[0]
            raise invalid(Message.joined([first.message, first.hint])) from None
        return name

    def clean_text(self) -> str:
        return source_of("", self.cleaned_data["text"]).text

    def clean(self) -> None:
        if self.cleaned_data.get("action") == "try" and not self.cleaned_data.get("plant"):
            self.add_error("plant", invalid(Message("plant_needed", "Choose a plant.")))
