"""YAML as a tree of text with line numbers.

Scalars stay text, so that ``1e-12``, ``064`` and ``no`` mean what their setting makes of them and not
what YAML 1.1 does. The tree is built from parser events, so the limits hold before anything expands.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike, fspath
from typing import Any

import yaml

from ...base.columns import canonical
from ...base.errors import InputError, quoted
from ...base.options import BUNDLES

MAX_BYTES = 256_000
MAX_DEPTH = 12
MAX_VALUES = 200_000  # with every alias expanded
# The keys under these are the user's own names and headings, and keep their spelling.
VERBATIM = (*BUNDLES, "sections", "rows", "columns", "cells")


@dataclass
class Node:
    value: Any  # text, a list or a dict of nodes, or None; from Python, any other value too
    where: str  # "file, line 3"
    size: int = 1
    aliased: bool = False
    # An unspaced comma follows, with more digits behind it: this may be half of a number such as 0,5.
    joined: str = ""

    def error(self, reason: str, key: str | None = None, kind: type[InputError] = InputError) -> InputError:
        return kind(f"{self.where}: {key}: {reason}" if key else f"{self.where}: {reason}")


def parse(text: str, source: str, lines: bool = True, verbatim: bool = False) -> Node | None:
    """The one document in ``text``, or None if it is empty."""
    builder = _Builder(text, source, lines)
    try:
        documents = [
            builder.node(next(builder.events), 0, verbatim)
            for e in builder.events
            if isinstance(e, yaml.DocumentStartEvent)
        ]
    except yaml.MarkedYAMLError as error:
        line = (error.problem_mark or error.context_mark or yaml.Mark("", 0, 0, 0, None, 0)).line
        content = "".join(text.split("\n")[line : line + 1])
        if "\t" in content.partition("#")[0]:
            raise InputError(f"{builder.where(line)}: YAML does not allow a tab here. Use spaces") from None
        begun = error.context_mark.line if error.context_mark else line
        context = f" ({error.context} from line {begun + 1})" if begun != line else ""
        raise InputError(f"{builder.where(line)}: not valid YAML: {error.problem}{context}") from None
    except yaml.reader.ReaderError as error:
        where = builder.where(text.count("\n", 0, error.position))
        raise InputError(f"{where}: the control character {text[error.position]!r} is not allowed") from None
    documents = [document for document in documents if document.value not in (None, "")]
    if len(documents) > 1:
        raise documents[1].error("a second document begins after '---'; a config is one document")
    return documents[0] if documents else None


def from_python(value: Any, where: str = "config", verbatim: bool = False, depth: int = 0) -> Node:
    """The tree of a dict. Numbers and functions stay as they are."""
    if depth > MAX_DEPTH:
        raise InputError(f"{where}: nesting is deeper than the limit of {MAX_DEPTH} levels")
    value = (
        value.tolist()
        if hasattr(value, "tolist")
        else fspath(value)
        if isinstance(value, PathLike)
        else value
    )
    if isinstance(value, Mapping):
        children = []
        for key, item in value.items():
            children += [
                Node(str(key), where),
                from_python(item, where, canonical(str(key)) in VERBATIM, depth + 1),
            ]
        return Node(_mapping(children, verbatim), where)
    if isinstance(value, list | tuple | range):
        return Node([from_python(item, where, verbatim, depth + 1) for item in value], where)
    return Node(value, where)


class _Builder:
    def __init__(self, text: str, source: str, lines: bool) -> None:
        self.text, self.source, self.lines = re.sub(r"(?m)[ \t]+$", "", text), source, lines
        self.events: Iterator[yaml.Event] = yaml.parse(self.text, Loader=yaml.SafeLoader)
        self.anchors: dict[str, Node] = {}

    def where(self, line: int) -> str:
        return f"{self.source}, line {line + 1}" if self.lines else self.source

    def node(self, event: yaml.Event, depth: int, verbatim: bool = False) -> Node:
        """Return the node that this event of the parser begins."""
        assert isinstance(event, yaml.NodeEvent)
        assert event.start_mark
        assert event.end_mark
        node = Node(None, self.where(event.start_mark.line))
        if depth > MAX_DEPTH:
            raise node.error(f"nesting is deeper than the limit of {MAX_DEPTH} levels")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise node.error(f"the alias *{event.anchor} has no complete anchor before it")
            self.anchors[event.anchor].aliased = True
            return self.anchors[event.anchor]
        if (tag := getattr(event, "tag", None)) and not re.search(":(str|int|float|bool|seq|map)$", tag):
            raise node.error(f"the tag {quoted(tag)} is not supported")
        if isinstance(event, yaml.ScalarEvent):
            self._fill_scalar(node, event, event.end_mark.index)
        elif isinstance(event, yaml.SequenceStartEvent):
            node.value = self._children(node, depth, lambda earlier: verbatim)
        else:
            node.value = _mapping(self._children(node, depth, _follows_a_verbatim_key), verbatim)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def _fill_scalar(self, node: Node, event: yaml.ScalarEvent, end: int) -> None:
        """Give a node its text, and note what it would be if the comma after it were a decimal mark."""
        is_null = not event.style and event.value.lower() in ("null", "~")
        node.value = None if is_null else event.value
        tail = re.match(r",\d+(?:[eEdD][+-]?\d+)?(?=\s*[,\]}])", self.text[end : end + 60])
        if tail and not event.style and re.fullmatch(r"[+\-−]?\d+", event.value):
            node.joined = event.value + tail[0]

    def _children(self, node: Node, depth: int, keeps_spelling: Callable[[list[Node]], bool]) -> list[Node]:
        """Read the items of a list, or a mapping's keys and values. The test is given the earlier ones."""
        children: list[Node] = []
        while not isinstance(child := next(self.events), yaml.CollectionEndEvent):
            children.append(self.node(child, depth + 1, keeps_spelling(children)))
            node.size += children[-1].size
            if node.size > MAX_VALUES:
                raise node.error(f"with its aliases expanded, this exceeds the limit of {MAX_VALUES} values")
        return children


def _follows_a_verbatim_key(earlier: list[Node]) -> bool:
    return len(earlier) % 2 == 1 and canonical(str(earlier[-1].value)[:20]) in VERBATIM


def _mapping(children: list[Node], verbatim: bool) -> dict[str, Node]:
    """Make a mapping from its keys and values.

    Keys in their canonical spelling, unless ``verbatim``. A key's own value wins over one from ``<<``.
    """
    own: dict[str, Node] = {}
    merged: dict[str, Node] = {}
    seen: dict[str, Node] = {}
    for key, value in zip(children[::2], children[1::2], strict=True):
        if not isinstance(key.value, str):
            raise key.error("a key must be a word")
        name = key.value.strip() if verbatim else canonical(key.value)
        if value.joined:
            raise value.error(f"{value.joined!r} has a decimal comma. Write a point", name)
        if name == "<<":
            for source in value.value if isinstance(value.value, list) else [value]:
                if not isinstance(source.value, dict):
                    raise key.error("'<<' merges a mapping, or a list of mappings")
                merged |= {k: v for k, v in source.value.items() if k not in merged}
            continue
        if name in seen:
            raise key.error(
                f"duplicate key; it is already set at {seen[name].where.rpartition(', ')[2]}", name
            )
        seen[name], own[name] = key, value
        if not value.aliased:
            value.where = key.where
    return merged | own
