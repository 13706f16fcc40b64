"""Copies the source into its installed shape, which mypy and import-linter can follow."""

import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def lay_out(target: Path) -> None:
    package = target / "diag"
    shutil.rmtree(package, ignore_errors=True)
    caches = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "diag", package, ignore=caches)
    for folder in ("dsl", "compiler", "runtime", "rulesets"):
        shutil.copytree(ROOT / folder, package / folder, ignore=caches)


if __name__ == "__main__":
    lay_out(Path(sys.argv[1]))
