import shutil
import subprocess
import sys
import zipfile

from tests.support import ROOT

FOLDERS = {"diag": "diag"} | {f: f"diag/{f}" for f in ("dsl", "compiler", "runtime", "rulesets")}


def test_the_wheel_holds_every_file_and_runs_outside_the_checkout(tmp_path):
    copy = tmp_path / "source"
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, copy)
    expected = {
        f"{installed}/{path.relative_to(copy / folder).as_posix()}"
        for folder, installed in FOLDERS.items()
        for path in (copy / folder).rglob("*")
        if path.is_file()
    }
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, copy]
    subprocess.run(build, check=True, capture_output=True, cwd=tmp_path)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        wheel.extractall(tmp_path / "site")
    script = "import diag.rulesets as r; print(r.__file__); from diag.cli import main; main()"
    command = [sys.executable, "-c", script, "check", "solar"]
    ran = subprocess.run(command, cwd=tmp_path / "site", capture_output=True, text=True, check=True)
    assert ran.stdout.startswith(str(tmp_path / "site"))
    assert "no errors" in ran.stdout
