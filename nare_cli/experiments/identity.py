"""The columns that identify a run.

``problem_id`` and ``variant_id`` say who competed on what. ``modules`` has a function's identity and the
files that it ran, so that resuming sees a change.
"""

import re
from collections.abc import Mapping, Sequence
from urllib.parse import quote, unquote

from ..base.columns import PARAMETERS, Role, cells, having_role
from ..base.expressions import formula
from ..base.keywords import as_declared
from ..base.options import bare, bundle_of, parse_options
from ..contract.equation import Description
from ..files.digest import digest
from ..solving.settings import Settings
from ..user_code.function import UserCode

# These say how an equation was come by. Its data alone say which one it is.
_NAMES_OF_A_PROBLEM = ("problem", "parameters", "singular")
_OF_A_COMPETITOR = [name for name in having_role(Role.METHOD, Role.STOPPING) if name in PARAMETERS]


# The variant_id of a user's method begins so, since a function may have the name of one of nare's.
OF_OWN_METHOD = "u"


def problem_id(description: Description) -> str:
    data = sorted(item for item in cells(description.identity).items() if item[0] not in _NAMES_OF_A_PROBLEM)
    return digest(repr(data).encode(), description.fingerprint.encode())


def problem_formula(value: object) -> str | None:
    """A typed value in one spelling, if it is arithmetic whose result depends on the problem."""
    text = formula(value)
    return text if text and re.search(r"\b(n|omega1)\b", text) else None


def variant_id(settings: Settings, formulas: Mapping[str, str | None]) -> str:
    """Return a competitor's id, from the settings that were asked for and not the defaults filled in.

    ``formulas`` has the text of each value that depends on the problem, under a key such as ``eta`` or
    ``options.weight``. That text stands for the value.

    If the calling program can change a function's data, the id has two parts: see ``with_data`` and
    ``without_data``.
    """
    chosen = cells(settings.chosen)
    asked = {
        name: formulas.get(name) or chosen[name]
        for name in _OF_A_COMPETITOR
        if name in settings.given and chosen[name] not in (None, PARAMETERS[name].default)
    }
    if settings.shift_is_auto and "shift" in settings.method.family.accepts:
        asked["shift"] = "auto"
    elif asked.get("shift") == "none" and "shift" not in settings.method.family.accepts:
        del asked["shift"]
    options = parse_options(settings.chosen["options"])
    for key, text in formulas.items():
        if text and bundle_of(key) == "options":
            options[as_declared(bare(key), settings.options)] = text
    codes = settings.user_code.values()
    of_settings = [sorted(asked.items()), sorted(options.items())]

    whole = [code.identity if code.depends_on_the_program else code.fingerprint for code in codes]
    found = digest(repr([*of_settings, whole]).encode())
    if settings.method.is_own:
        found = OF_OWN_METHOD + found[1:]
    if not any(code.depends_on_the_program for code in codes):
        return found
    of_code = [
        (code.name, code.code_identity if code.depends_on_the_program else code.fingerprint) for code in codes
    ]
    return f"{found}-{digest(repr([*of_settings, of_code]).encode())}"


def with_data(variant: str) -> str:
    """Return the part of a ``variant_id`` that goes by the settings, the code and the data."""
    return variant.partition("-")[0]


def without_data(variant: str) -> str:
    """Return the part of a ``variant_id`` that goes by the settings and the code alone."""
    return variant.rpartition("-")[2]


def identities(codes: Mapping[str, UserCode]) -> list[str]:
    """Return an entry such as ``method:=k0123abcd`` for each function that its program can change.

    ``codes`` are the user's functions, by the setting that names each.
    """
    return [f"{setting}:={code.identity}" for setting, code in codes.items() if code.depends_on_the_program]


def modules_text(codes: Mapping[str, UserCode], identified: Sequence[str]) -> str | None:
    """Return those identities, and an entry such as ``method:helper.py=k0123abcd`` for each file."""
    entries = (
        f"{setting}:{quote(path)}={fingerprint}"
        for setting, code in codes.items()
        for path, fingerprint in code.modules().items()
    )
    return " ".join([*identified, *entries]) or None


def change_in_code(text: str | None, codes: Mapping[str, UserCode], records_identities: bool) -> str:
    """Return what has changed in the user's functions since a row got this cell, if anything.

    With ``records_identities``, a function that its program can change must have its entry.
    """
    recorded: dict[str, dict[str, str]] = {setting: {} for setting in codes}
    for entry in (text or "").split():
        setting, _, rest = entry.partition(":")
        path, _, fingerprint = rest.partition("=")
        if setting not in codes:
            return "a function of yours is no longer used"
        recorded[setting][unquote(path)] = fingerprint

    for setting, code in codes.items():
        identity = recorded[setting].pop("", None)
        for path, fingerprint in recorded[setting].items():
            if not code.module_is_unchanged(path, fingerprint):
                return f"{path}, which {code.name} uses, has changed"
        must_agree = identity is not None or (records_identities and code.depends_on_the_program)
        if must_agree and code.dependencies.failure:
            return f"the function {code.name} has no fingerprint"
        if must_agree and identity != code.identity:
            return f"the function {code.name} has changed, or what it reads"
    return ""
