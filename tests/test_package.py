"""The wheel, and the layering."""

import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_wheel_is_typed_and_finds_its_configs(nare):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", nare.folder], cwd=ROOT, check=True
    )
    with zipfile.ZipFile(next(nare.folder.glob("*.whl"))) as wheel:
        assert {"nare_cli/py.typed", "nare_cli/configs/table1.yaml"} <= set(wheel.namelist())
        wheel.extractall("site")
    installed = {"PYTHONPATH": os.path.abspath("site")}
    assert "6 of 6" in nare("run", "table1", "--set", "n=32", env=installed).stdout
    assert "site" in json.loads(Path("results/table1.meta.json").read_text())["config"]["source"]


def test_the_numerical_layers_neither_print_nor_import_the_interface():
    package = ROOT / "nare_cli"
    for path in [*package.glob("[a-z]*.py"), *package.glob("equations/*.py"), *package.glob("methods/*.py")]:
        source = path.read_text(encoding="utf-8")
        assert not re.search(r"(import|from) (click|rich|yaml)|\bprint\(|from \.+(cli|report)", source), path
