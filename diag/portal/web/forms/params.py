"""A form made from the rules' params, as `work/params.py` describes them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from django import forms

from diag.dsl.messages import Message
from diag.output.model.vocabulary import OPTIONS
from diag.portal.texts import Record
from diag.portal.web.forms.fields import for_reader, invalid, plain_number
from diag.portal.web.render import reader

_NUMBER_FIRST = re.compile(r"(-?[0-9]+(?:\.[0-9]+)?)(?: (\S+))?")


class ParamsForm(forms.Form):
    """`stated` has the values of the set at hand, and `inherited` those that hold without them."""

    def __init__(self, data: Any, params: list[Record], stated: Record, inherited: Record) -> None:
        super().__init__(data)
        self.params = {param["name"]: param for param in params}
        self.stated = {name for name, value in stated.items() if value is not None}
        self.fallbacks = {}
        for name, param in self.params.items():
            self.fields[name] = _field(param, _as_typed(stated.get(name), param))
            fallback = inherited.get(name)
            self.fallbacks[name] = shown(param["default"] if fallback is None else fallback)

    def groups(self, leading: bool) -> Iterator[tuple[str, list[Record]]]:
        """What describes the plant, or is stated, leads. The rest are the rules' own limits."""
        chosen = [
            param
            for name, param in self.params.items()
            if leading
            == bool(param["describes_plant"] or name in self.stated or name in self.errors)
        ]
        for group in dict.fromkeys(param["group"] for param in chosen):
            yield group, [param for param in chosen if param["group"] == group]

    def clean(self) -> None:
        self.changes: dict[str, object] = {}
        """As the plant file has them; None where a value is taken out."""
        for name in self.changed_data:
            if name in self.data and name in self.cleaned_data:
                try:
                    self.changes[name] = _as_stated(self.cleaned_data[name], self.params[name])
                except forms.ValidationError as error:
                    self.add_error(name, error)


def shown(value: object) -> str:
    text = _as_text(value)
    if found := _NUMBER_FIRST.fullmatch(text):
        return f"{for_reader(found[1])} {found[2] or ''}".strip()
    return reader()(text) if text in OPTIONS else text


def _as_text(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return "" if value is None else str(value)


def _as_typed(value: object, param: Record) -> str:
    """A number in the param's own unit stands without it, since the unit is beside the field."""
    text = _as_text(value)
    found = _NUMBER_FIRST.fullmatch(text)
    is_usual = param["kind"] == "number" and found and (found[2] or "") == param["unit"]
    return for_reader(found[1]) if found and is_usual else text


def _field(param: Record, initial: str) -> forms.Field:
    options = ["on", "off"] if param["kind"] == "truth" else param["options"]
    if not options:
        return forms.CharField(initial=initial, required=False, max_length=1000)
    offered = dict.fromkeys(["", *options, initial])
    listed = [(option, shown(option) or "–") for option in offered]
    return forms.ChoiceField(choices=listed, initial=initial, required=False)


def _as_stated(text: str, param: Record) -> object:
    if not text:
        return None
    if param["kind"] == "truth":
        return text == "on"
    if param["kind"] != "number":
        return text
    number, _, unit = text.partition(" ")
    if (plain := plain_number(number)) is None:
        if not text[0].isdigit() and text[0] not in "+-":
            raise invalid(Message("not_a_number_typed", "Enter a number."))
        return text  # Such as `5K`, which the rules' own parser will judge.
    if unit.strip() in ("", param["unit"]):
        _check_limits(float(plain), param)
    return f"{plain} {unit.strip() or param['unit']}".strip()


def _check_limits(value: float, param: Record) -> None:
    low, high = param["limits"] or (None, None)
    say, unit = reader(), param["unit"]
    if low is not None and value < low:
        limit = say.number(low, unit)
        raise invalid(Message("value_too_low", "This must be at least {limit}.", limit=limit))
    if high is not None and value > high:
        limit = say.number(high, unit)
        raise invalid(Message("value_too_high", "This must be at most {limit}.", limit=limit))
