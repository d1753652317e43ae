"""The wheel, and those rules of the layering that import-linter cannot state."""

import ast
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


MODULES = {
    path.relative_to(ROOT / "nare_cli").as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in (ROOT / "nare_cli").rglob("*.py")
}


def nodes(kind, inside=ast.Module):
    """The nodes of the package, outside ``cli``, with the names of their files."""
    for name, tree in MODULES.items():
        for outer in ast.walk(tree):
            if isinstance(outer, inside) and not name.startswith("cli/"):
                yield from ((name, node) for node in ast.walk(outer) if isinstance(node, kind))


def test_only_the_command_prints():
    assert [name for name, node in nodes(ast.Name) if node.id == "print"] == []


def test_only_the_command_defers_our_own_modules():
    assert [name for name, node in nodes(ast.ImportFrom, ast.FunctionDef) if node.level] == []


def test_one_place_asks_which_problem_it_holds():
    calls = [(name, ast.unparse(node)) for name, node in nodes(ast.Call)]
    assert [name for name, text in calls if re.match(r"isinstance\(.*Problem", text)] == [
        "solving/settings.py"
    ]


def test_the_numerical_layers_spell_no_flag():
    texts = [(name, str(node.value)) for name, node in nodes(ast.Constant)]
    spelling = {name for name, text in texts if re.search(r"(?<![\w-])--[a-z]", text)}
    assert {name for name in spelling if not name.startswith(("experiments/", "report/"))} <= {
        "__init__.py",  # a docstring
        "base/errors.py",  # a flag of uv's, which is the same for every caller
        "base/columns.py",  # the help
    }
