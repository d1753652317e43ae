"""``nare methods``."""

from collections import defaultdict

import click

from ..base.options import options_text
from .options import Subcommand, format_option


@click.command("methods", cls=Subcommand, short_help="List the methods.")
@format_option
def command(form: str) -> None:
    """List each method with its cost a step, its convergence, its shifts and its source.

    \b
    Example:
      nare methods --format markdown
    """
    from ..contract.equation import TRANSPORT_STRUCTURE
    from ..methods import METHODS
    from ..report.tables.table import Table
    from .showing import show

    rows = [
        {
            "method": method.name,
            "cost": method.family.cost,
            "critical": method.family.critical,
            "off_critical": method.family.regular,
            "shifts": "none, single, double" if "shift" in method.family.accepts else "none",
            "general_matrices": TRANSPORT_STRUCTURE not in method.form_for(frozenset()).family.needs,
            "description": method.title,
            "options": options_text(method.options),
            "source": method.source,
        }
        for method in METHODS.values()
    ]
    takers = defaultdict(list)
    for method in METHODS.values():
        for option in method.options.items():
            choices = method.declared[option[0]].choices if option[0] in method.declared else ()
            others = [choice for choice in choices if choice != option[1]]
            text = f"{options_text(dict([option]))}" + (f" (or {', '.join(others)})" if others else "")
            takers[text].append(method.name)
    options = [f"{option} for {', '.join(found)}" for option, found in takers.items()]
    general = ", ".join(str(row["method"]) for row in rows if row["general_matrices"])
    unshifted = ", ".join(str(row["method"]) for row in rows if row["shifts"] == "none")
    cells = [
        [x.name, f"{x.title}; {x.source}", x.family.cost, x.family.critical, x.family.regular]
        for x in METHODS.values()
    ]
    table = Table.of(["method", "what it is; source", "cost a step", "critical", "otherwise"], cells)
    table.notes = [
        "The last two columns give the convergence, in the critical case and off it.",
        f"Shifts: none, single, double, except that {unshifted} take none. With a shift, the critical case "
        "converges like any other.",
        f"General equations: {general}. There newton costs O(n^3) and takes no shift.",
        f"Options, with their defaults: {'; '.join(options)}.",
    ]
    show(form, list(rows), lambda: [table], is_prose=True)
