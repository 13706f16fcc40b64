"""Reads an uploaded plant file or rules file, however its author's editor saved it."""

from __future__ import annotations

from django.core.files.uploadedfile import UploadedFile

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.dsl.support.decode import MAX_BYTES, decode, source_of


def text_of(file: UploadedFile[bytes]) -> str:
    name = file.name or ""
    if (file.size or 0) > MAX_BYTES:
        message = Message("typed_file_too_large", "The file is larger than the limit of 1 MB.")
        raise error_in(name, message)
    return source_of(name, decode(file.read(), name)).text
