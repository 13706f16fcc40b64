"""Renders a template into one file that needs nothing else."""

from __future__ import annotations

import base64
import hashlib
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from jinja2.bccache import Bucket, BytecodeCache
from markupsafe import Markup

from diag.dsl.errors import printable
from diag.dsl.support.disk_cache import keep, recall
from diag.output.model.vocabulary import STATUSES

FORMAT = 1
_SCRIPTS = ("uPlot.iife.min.js", "charts.js", "calendar.js")
_STYLES = ("uPlot.min.css", "style.css")


def render_page(template: str, *, package: str = "diag.output.html", **values: Any) -> str:
    """The template lies in `package`/templates, extends `shell.html` and may import `parts.html`.

    These need `say` among the values: a `Translator` or a `Wording`. For a time axis that is not
    in UTC, give `clock`: the instants at which it `changes`, and its `offsets`, in seconds.
    """
    script = f"/*\n{_text('uPlot.LICENSE.txt')}\n*/\n" + "\n".join(map(_text, _SCRIPTS))
    return (
        templates_of(package)
        .get_template(template)
        .render(
            script=Markup(script),
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            style=Markup("\n".join(map(_text, _STYLES))),
            version=version("diag"),
            format=FORMAT,
            **values,
        )
    )


@cache
def templates_of(package: str) -> Environment:
    """Those in `package`/templates, and the report's own."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(each) for each in (package, "diag.output.html")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_shown,
        bytecode_cache=_CompiledTemplates(),
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals["statuses"] = STATUSES
    return environment


class _CompiledTemplates(BytecodeCache):
    """Keeps them between runs. Jinja checks that the template is still the same."""

    def load_bytecode(self, bucket: Bucket) -> None:
        if (content := recall(self._file_name(bucket))) is not None:
            bucket.bytecode_from_string(content)

    def dump_bytecode(self, bucket: Bucket) -> None:
        keep(self._file_name(bucket), bucket.bytecode_to_string())

    def _file_name(self, bucket: Bucket) -> str:
        # The settings in this file, such as the escaping, are compiled in.
        made_by = Path(__file__).read_bytes() + f"{jinja2.__version__} {bucket.key}".encode()
        return f"template-{hashlib.sha256(made_by).hexdigest()[:24]}.bin"


def _text(name: str) -> str:
    return files("diag.output.html").joinpath("static", name).read_text(encoding="utf-8")


def _shown(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
