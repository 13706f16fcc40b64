import subprocess
import sys

import pytest

HEAVY = {"numpy", "polars", "numba", "pandas", "pyarrow", "pvlib", "scipy"}


@pytest.mark.parametrize("arguments", [["--help"], ["check", "solar"]])
def test_light_commands_import_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "diag", *arguments]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & HEAVY
