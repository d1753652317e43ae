"""A config file: finding it, reading it, applying ``--set``, and checking its keys."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ..base.errors import InputError, quoted, suggest
from ..base.parameters import PARAMETERS, Parameter, canonical
from ..files.text import read_text
from . import document
from .document import Node

_DISPLAY = {
    "layout": Parameter("layout", "choice", "How the table is laid out.", choices=("list", "paper")),
    "caption": Parameter("caption", "text", "Text under the table."),
}
_TOP_LEVEL = ("name", *_DISPLAY, "cases")
_PATHS = ("quadrature", "matrices")


@dataclass
class Config:
    """``groups`` has one mapping for each entry of ``cases``, with the top-level settings folded in."""

    name: str
    path: Path
    display: dict[str, str]
    groups: list[Node]
    overrides: dict[str, Node]

    def folder_for(self, key: str) -> Path:
        """What a relative path under ``key`` is relative to."""
        return Path() if key in self.overrides else self.path.parent


def bundled() -> dict[str, Path]:
    """The configs that come with nare: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parents[1]
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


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


def load(path: Path, assignments: Iterable[str] = ()) -> Config:
    """Read a config. Each ``key=value`` in ``assignments`` replaces that key wherever it stands."""
    root = document.parse(read_text(path, document.MAX_BYTES), str(path))
    if root is None:
        raise InputError(f"{path}: the file is empty. A config needs at least a line such as 'n: 64'")
    overrides = _overrides(assignments)
    top = {
        key: node for key, node in _mapping(root, "a config").items() if not _is_anchor_holder(key, node)
    } | overrides
    _check_keys(top, (*PARAMETERS, *_TOP_LEVEL))
    name = _name(top.pop("name")) if "name" in top else path.stem
    display = {key: _display(key, top.pop(key)) for key in _DISPLAY if key in top}

    entries = [Node({}, str(path))]
    if (cases := top.pop("cases", None)) is not None:
        if not isinstance(cases.value, list) or not cases.value:
            found = "is an empty list" if cases.value in ([], "", None) else "must be a list"
            raise cases.error(f"{found}. Give entries such as '- {{method: sda, shift: double}}'", "cases")
        entries = cases.value
    groups = []
    for entry in entries:
        own = _mapping(entry, "an entry of 'cases'")
        _check_keys(own, PARAMETERS)
        settings = top | {key: node for key, node in own.items() if key not in overrides}
        groups.append(Node(settings, entry.where))
    return Config(name, path, display, groups, overrides)


def _is_anchor_holder(key: str, node: Node) -> bool:
    """A top-level key that exists only to define something for aliases."""
    unknown = key not in PARAMETERS and key not in _TOP_LEVEL
    return unknown and (key.startswith(("x_", "_")) or (node.aliased and isinstance(node.value, dict)))


def _mapping(node: Node, what: str) -> dict[str, Node]:
    if not isinstance(node.value, dict):
        raise node.error(f"{what} must consist of 'key: value' pairs, with a space after each colon")
    return node.value


def _check_keys(settings: dict[str, Node], known: Iterable[str]) -> None:
    names = list(known)
    for key, node in settings.items():
        if key not in names:
            hint = "Put a space after the colon" if ":" in key else suggest(key, names)
            raise node.error(f"unknown key {quoted(key)}. {hint}")


def _overrides(assignments: Iterable[str]) -> dict[str, Node]:
    """The last value of each key."""
    overrides = {}
    for assignment in assignments:
        spelled, equals, text = assignment.partition("=")
        key = canonical(spelled)
        if not equals:
            raise InputError(f"--set {quoted(assignment)}: write it as key=value, such as n=[32, 64]")
        verbatim = key in ("name", "caption", "label") or (key in _PATHS and not text.startswith("["))
        node = None if verbatim else document.parse(text, "--set", lines=False)
        overrides[key] = node or Node(None if text in ("null", "~") else text, "--set")
    return overrides


def _text(key: str, node: Node) -> str:
    if not isinstance(node.value, str):
        raise node.error("must be text. Put it in quotes", key)
    return node.value


def _display(key: str, node: Node) -> str:
    text = " ".join(_text(key, node).split())
    try:
        return _DISPLAY[key].parse(text)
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
