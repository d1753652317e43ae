"""The columns ``problem_id`` and ``variant_id``, which say who competed on what."""

import re
from collections.abc import Mapping

from ..base.columns import PARAMETERS, Role, cells, having_role
from ..base.expressions import formula
from ..base.keywords import as_declared
from ..base.options import bare, bundle_of, parse_options
from ..contract.equation import Description
from ..files.digest import digest
from ..solving.settings import Settings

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
    sources = [code.source for code in settings.user_code.values()]
    found = digest(repr([sorted(asked.items()), sorted(options.items()), sources]).encode())
    return OF_OWN_METHOD + found[1:] if settings.method.is_own else found
