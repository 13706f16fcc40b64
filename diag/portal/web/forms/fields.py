"""Fields that several forms need."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password

from diag.dsl.messages import Message, phrase
from diag.i18n.formats import with_marks
from diag.portal.web.render import reader

_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,12}(?:[.,][0-9]{1,12})?|[.,][0-9]{1,12})")


def invalid(message: str) -> forms.ValidationError:
    return forms.ValidationError(reader()(message) if isinstance(message, Message) else message)


def plain_number(text: str) -> str | None:
    """With a decimal point, whichever mark was typed; None if it is more than a number."""
    text = text.strip().replace("−", "-")
    if not _NUMBER.fullmatch(text):
        return None
    thousands = re.escape(with_marks(",", reader().language))
    if re.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}{thousands}[0-9]{{3}}", text):
        message = Message(
            "typed_number_ambiguous", "Write this without a mark between the thousands."
        )
        raise invalid(message)
    return re.sub(r"^(-?)\.", r"\g<1>0.", text.removeprefix("+").replace(",", "."))


def for_reader(number: object) -> str:
    return with_marks(str(number).removesuffix(".0"), reader().language)


class Number(forms.FloatField):
    """Takes a decimal comma as well as a point."""

    widget = forms.TextInput

    def to_python(self, value: Any) -> Any:
        typed = value.strip() if isinstance(value, str) else value
        if isinstance(typed, str) and typed and (typed := plain_number(typed)) is None:
            raise invalid(Message("not_a_number_typed", "Enter a number."))
        return super().to_python(typed)

    def prepare_value(self, value: Any) -> Any:
        return for_reader(value) if isinstance(value, float | int) else value


class Day(forms.DateField):
    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not 1900 <= value.year <= 2200:
            raise invalid(Message("year_out_of_range", "The year must be from 1900 to 2200."))


class Address(forms.EmailField):
    def __init__(self, **options: Any) -> None:
        options.setdefault("label", phrase("Email address"))
        super().__init__(max_length=254, **options)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").lower()


class Password(forms.CharField):
    def __init__(self, label: str, is_new: bool, **options: Any) -> None:
        kind = "new-password" if is_new else "current-password"
        super().__init__(
            label=label,
            strip=False,
            max_length=1000,
            widget=forms.PasswordInput({"autocomplete": kind}),
            validators=[validate_password] if is_new else [],
            help_text=phrase("At least 10 characters.") if is_new else "",
            **options,
        )


def choices(words: Mapping[str, str], blank: bool = False) -> list[tuple[str, str]]:
    say = reader()
    return [("", "–")] * blank + [(key, say(word)) for key, word in words.items()]
