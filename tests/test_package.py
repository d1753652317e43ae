"""The wheel, and those rules of the layering that import-linter cannot state."""

import ast
import inspect
import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import nare_cli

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
    deferring = [name for name, node in nodes(ast.ImportFrom, ast.FunctionDef) if node.level]
    # Figures need an optional package, and most solves need neither balls nor a reader of files.
    assert sorted(set(deferring)) == [
        "applications/background.py",
        "applications/first_return/api.py",
        "general/equation/problem.py",
        "proof/enclosure.py",
        "report/figures/api.py",
        "transport/quadrature.py",
    ]


def test_one_place_asks_which_problem_it_holds():
    calls = [(name, ast.unparse(node)) for name, node in nodes(ast.Call)]
    assert [
        name for name, text in calls if re.match(r"isinstance\(.*(Transport|Matrix|Any)Problem", text)
    ] == ["solving/settings.py"]


def test_the_numerical_layers_spell_no_flag():
    texts = [(name, str(node.value)) for name, node in nodes(ast.Constant)]
    spelling = {name for name, text in texts if re.search(r"(?<![\w-])--[a-z]", text)}
    assert {name for name in spelling if not name.startswith(("experiments/", "report/"))} <= {
        "__init__.py",  # a docstring
        "base/errors.py",  # a flag of uv's, which is the same for every caller
        "base/columns.py",  # the help
    }


def public_callables():
    for name in nare_cli.__all__:
        thing = getattr(nare_cli, name)
        if name not in (
            "Solution",
            "Level",
            "Buffer",
            "Slab",
            "Status",
            "AccuracyWarning",
            "TooLargeError",
        ):  # which users do not call
            yield name, thing
        for attribute, member in (
            inspect.getmembers(thing, inspect.isroutine) if isinstance(thing, type) else ()
        ):
            if (
                (getattr(member, "__module__", None) or "").startswith("nare_cli")
                and not attribute.startswith("_")
                and not inspect.ismethoddescriptor(member)
            ):
                yield f"{name}.{attribute}", member


@pytest.mark.parametrize(("name", "function"), list(public_callables()))
def test_a_public_docstring_gives_every_parameter(name, function):
    documented = re.findall(r"^[*]*([\w, ]+?)(?: : .*)?$", inspect.getdoc(function), re.MULTILINE)
    wanted = set(inspect.signature(function).parameters) - {"self"}
    assert wanted <= {word for line in documented for word in line.split(", ")}
    assert isinstance(function, type) or "Returns\n-------" in inspect.getdoc(function)


def test_only_the_migration_asks_which_format_a_row_has():
    asking = re.compile(r"(?i)format[ _][1-6]\b|\['format'\](?! =)|get\('format'\)")
    knowing = {name for name, tree in MODULES.items() if asking.search(ast.unparse(tree))}
    assert {name.rpartition("/")[0] for name in knowing} == {"experiments/storing/migration"}


def test_no_two_classes_share_a_name():
    names = [
        node.name.lstrip("_")
        for tree in MODULES.values()
        for node in tree.body
        if isinstance(node, ast.ClassDef)
    ]
    assert sorted(names) == sorted(set(names))
