"""A config file: finding it, reading it, applying ``--set``, and checking its keys."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

from ...base.columns import PARAMETERS, canonical
from ...base.errors import InputError, quoted, suggest
from ...base.expressions import sum_or_list
from ...base.options import BUNDLES, bundle_of, split_list
from ...base.parameters import Parameter, Value
from ...files.published import read_published
from ...files.text import read_text
from . import yaml_tree
from .ranges import MAX_CASES
from .yaml_tree import Node

_SINGLE = {
    "layout": Parameter("choice", "How the table is laid out.", name="layout", choices=("list", "paper")),
    "caption": Parameter("text", "Text under the table.", name="caption"),
    "tex": Parameter("switch", "The caption, labels and headings are LaTeX.", name="tex"),
    "history": Parameter("switch", "Also record every iterate.", name="history"),
}
_LISTS = ("cases", "variants")
_TOP_LEVEL = ("name", *_SINGLE, "table", "published", *_LISTS)
_SETTINGS = (*PARAMETERS, *BUNDLES)
_PATHS = ("quadrature", "matrices", "published")
# Where variants have labels, a case's own stands under this key.
CASE_LABEL = "case_label"
# Values with only a space between them, and a sign close before each but the first.
_SPACED_NUMBERS = re.compile(r"\S*[\w.)](\s+[-+−][\d.]\S*)+")
_TABLE_PARTS = (
    "sections",
    "rows",
    "columns",
    "cells",
    "marks",
    "label",
    "baseline",
    "best_over",
    "median_over",
    "width",
    "notes",
)


class Group(NamedTuple):
    """An entry of ``cases`` with one of ``variants``, and the top-level settings folded in."""

    settings: Node
    entries: tuple[tuple[str, int], ...]  # which ones


@dataclass
class Config:
    name: str
    path: Path
    display: dict[str, object]
    history: bool
    groups: list[Group]
    overrides: dict[str, Node]

    def folder_for(self, key: str) -> Path:
        """What a relative path under ``key`` is relative to."""
        return Path() if key in self.overrides else self.path.parent


def bundled() -> dict[str, Path]:
    """The configs that come with nare: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parents[2]
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def bundled_published(name: str) -> Path:
    """Return the path of a file of published numbers that comes with nare."""
    return bundled()["table1"].with_name("published") / name


def locate(name: str) -> Path:
    """The user's own file if it exists, else the bundled config of that name."""
    for path in (Path(name), Path(name + ".yaml")):
        if path.exists() and not path.is_dir():
            return path
    known = bundled()
    if (stem := re.sub(r"^configs[/\\]|\.yaml$", "", name)) in known:
        return known[stem]
    what = "is a folder" if Path(name).is_dir() else "no such file"
    raise InputError(f"{name}: {what}, and no bundled config has that name. {suggest(stem, known)}")


def load(source: Path | Mapping[str, object], assignments: Iterable[str] = ()) -> Config:
    """Read a config. Each ``key=value`` in ``assignments`` replaces that key wherever it stands."""
    if isinstance(source, Path):
        path, root = source, yaml_tree.parse(read_text(source, yaml_tree.MAX_BYTES), str(source))
    else:
        path, root = Path("config"), yaml_tree.from_python(source)
    if root is None:
        raise InputError(f"{path}: the file is empty. A config needs at least a line such as 'n: 64'")
    overrides = _flat(_overrides(assignments))
    keys = _mapping(root, "a config")
    own = {key: node for key, node in keys.items() if not _is_anchor_holder(key, node)}
    top = _over(_flat(own), overrides)
    _check_keys(top, (*_SETTINGS, *_TOP_LEVEL))
    name = _name(top.pop("name")) if "name" in top else path.stem
    display = _display(top)
    if (node := top.pop("published", None)) and node.value is not None:
        display["published"] = _published(node, Path() if "published" in overrides else path.parent)
    history = bool(display.pop("history", False))
    groups = _groups(top, overrides, root, path)
    _refuse_lists_without_commas(groups)
    return Config(name, path, display, history, groups, overrides)


def _refuse_lists_without_commas(groups: list[Group]) -> None:
    """Raise InputError for a value such as [-0.1 -0.2], which is arithmetic here and a list in MATLAB."""
    nodes = {id(node): (key, node) for group in groups for key, node in group.settings.value.items()}
    for key, node in nodes.values():
        is_a_list = isinstance(node.value, list)
        for text in (item.value for item in (node.value if is_a_list else [node]) if key != "label"):
            if isinstance(text, str) and _SPACED_NUMBERS.fullmatch(text) and (is_a_list or text[0] in "-−"):
                raise node.error(sum_or_list(text), key)


def _display(top: dict[str, Node]) -> dict[str, object]:
    """Take the keys that are about the whole run out of ``top``."""
    display: dict[str, object] = {}
    for key in (*_SINGLE, "table"):
        node = top.pop(key, None)
        if node is not None and node.value is not None:
            display[key] = _table(node) if key == "table" else _single(key, node)
    return display


def _published(node: Node, folder: Path) -> list[dict[str, str]]:
    """Read a config's published numbers, for the provenance to keep.

    A copy of a bundled config finds the bundled file.
    """
    name = Path(_text("published", node))
    is_bundled = name.parent.name == "published" and bundled_published(name.name).is_file()
    try:
        return read_published(
            bundled_published(name.name) if is_bundled and not (folder / name).exists() else folder / name
        )
    except InputError as error:
        raise node.error(error.reason, "published") from None


def _groups(top: dict[str, Node], overrides: dict[str, Node], root: Node, path: Path) -> list[Group]:
    """Return a config's groups of settings, with the overrides on top."""
    cases, variants = (_entries(key, top.pop(key, None), str(path)) for key in _LISTS)
    if len(cases) * len(variants) > MAX_CASES:
        raise root.error(f"cases and variants multiply to more than the limit of {MAX_CASES} cases")
    fixed = {key: node for key, node in overrides.items() if key not in _TOP_LEVEL}
    if "label" not in fixed and any("label" in variant.value for variant in variants):
        for case in cases:
            if "label" in case.value:
                case.value[CASE_LABEL] = case.value.pop("label")
    groups = []
    for (i, case), (j, variant) in product(enumerate(cases), enumerate(variants)):
        settings = _over(top, case.value, variant.value, fixed)
        where = variant.where if variant.value else case.where
        groups.append(Group(Node(settings, where), (("cases", i), ("variants", j))))
    return groups


def _entries(key: str, node: Node | None, where: str) -> list[Node]:
    if node is None:
        return [Node({}, where)]
    if not isinstance(node.value, list) or not node.value:
        found = "is an empty list" if node.value in ([], "", None) else "must be a list"
        raise node.error(f"{found}. Give entries such as '- {{method: sda, shift: double}}'", key)
    entries = [Node(_flat(_mapping(entry, f"an entry of '{key}'")), entry.where) for entry in node.value]
    for entry in entries:
        _check_keys(entry.value, _SETTINGS)
    return entries


def _flat(settings: dict[str, Node]) -> dict[str, Node]:
    """Return settings with a key for each option and parameter.

    ``options`` or ``parameters`` itself stays only if it is null.
    """
    flat: dict[str, Node] = {}
    for key, node in settings.items():
        if key in BUNDLES and node.value is not None:
            flat |= {f"{key}.{name}": value for name, value in _mapping(node, key).items()}
        else:
            flat[key] = node
    return flat


def _over(*layers: dict[str, Node]) -> dict[str, Node]:
    """Merge layers of settings.

    Later layers win, and ``options: null`` drops the options of the earlier ones.
    """
    merged: dict[str, Node] = {}
    for layer in layers:
        merged = {key: node for key, node in merged.items() if bundle_of(key) not in layer}
        merged |= layer
    return merged


def _table(node: Node) -> dict[str, list[str]]:
    parts = _mapping(node, "table")
    _check_keys(parts, _TABLE_PARTS)
    return {key: _table_entries(key, part) for key, part in parts.items() if part.value is not None}


def _table_entries(key: str, node: Node) -> list[str]:
    """Read the entries of one part of a config's table. Each is a column, or HEADING=COLUMN."""
    if isinstance(node.value, dict):
        return [f"{heading}={_text(key, column)}" for heading, column in node.value.items()]
    if isinstance(node.value, list):
        return [entry for item in node.value for entry in _table_entries(key, item)]
    if key in ("width", "notes", "baseline"):  # each is one value, and from Python perhaps no text
        is_inches = key == "width" and isinstance(node.value, int | float)
        return [f"{node.value}in" if is_inches else str(node.value)]
    return split_list(_text(key, node))


def _is_anchor_holder(key: str, node: Node) -> bool:
    """Return whether a top-level key exists only to define something for aliases."""
    is_unknown = key not in _SETTINGS and key not in _TOP_LEVEL
    return is_unknown and (key.startswith(("x_", "_")) or (node.aliased and isinstance(node.value, dict)))


def _mapping(node: Node, what: str) -> dict[str, Node]:
    if not isinstance(node.value, dict):
        raise node.error(f"{what} must consist of 'key: value' pairs, with a space after each colon")
    return node.value


def _check_keys(settings: dict[str, Node], known: Iterable[str]) -> None:
    names = list(known)
    for key, node in settings.items():
        if key not in names and bundle_of(key) not in BUNDLES:
            hint = "Put a space after the colon" if ":" in key else suggest(key, names)
            raise node.error(f"unknown key {quoted(key)}. {hint}")


def _overrides(assignments: Iterable[str]) -> dict[str, Node]:
    """Read the settings that override a config's. Of each key, the last value counts."""
    overrides = {}
    for assignment in assignments:
        spelled, equals, text = assignment.partition("=")
        key = spelled.strip() if bundle_of(spelled.strip()) else canonical(spelled)
        if not equals:
            raise InputError(f"--set {quoted(assignment)}: write it as key=value, such as n=[32, 64]")
        verbatim = key in ("name", "caption", "label") or (key in _PATHS and not text.startswith("["))
        node = (
            None
            if verbatim
            else yaml_tree.parse(text, "--set", lines=False, verbatim=key in yaml_tree.VERBATIM)
        )
        overrides[key] = node or Node(None if text in ("null", "~") else text, "--set")
    return overrides


def _text(key: str, node: Node) -> str:
    if not isinstance(node.value, str):
        raise node.error("must be text. Put it in quotes", key)
    return node.value


def _single(key: str, node: Node) -> Value:
    text = str(node.value) if isinstance(node.value, bool) else " ".join(_text(key, node).split())
    try:
        return _SINGLE[key].parse(text)
    except InputError as error:
        raise node.error(error.reason, key) from None


def _name(node: Node) -> str:
    name = _text("name", node).strip()
    if not re.fullmatch(r"[^./\\:][^/\\:]*", name) or not name.isprintable() or len(name.encode()) > 100:
        raise node.error(
            f"{quoted(name)} must be a plain file name inside --out: no '/', '\\' or ':', no leading '.', "
            "and at most 100 bytes",
            "name",
        )
    return name
