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
    from ..methods import METHODS, names
    from ..report.tables.table import Table
    from .showing import show

    rows = [
        {
            "method": method.name,
            "cost": method.family.cost,
            "critical": method.family.critical,
            "off_critical": method.family.regular,
            "shifts": "none, single, double" if "shift" in method.family.accepts else "none",
            "general_matrices": not method.form_for(frozenset()).family.needs,
            "description": method.title,
            "options": options_text(method.options),
            "source": method.source,
        }
        for method in METHODS.values()
    ]
    shown = ("method", "cost", "critical", "off_critical", "shifts")
    takers = defaultdict(list)
    for method in METHODS.values():
        for option in method.options.items():
            others = [choice for choice in method.declared[option[0]].choices if choice != option[1]]
            text = f"{options_text(dict([option]))}" + (f" (or {', '.join(others)})" if others else "")
            takers[text].append(method.name)
    options = [f"{option} for {', '.join(found)}" for option, found in takers.items()]
    general = ", ".join(names(lambda family: not family.needs))
    cells = [[str(row[key]) for key in shown] for row in rows]
    note = (
        f"With a shift, the critical case converges like any other. {general} also take general "
        "equations, where newton costs O(n^3) and takes no shift."
    )
    costs = Table.of(["method", "cost a step", "critical case", "off it", "shifts"], cells)
    costs.notes = [note]
    titles = Table.of(
        ["method", "what it is", "source"], ([x.name, x.title, x.source] for x in METHODS.values())
    )
    titles.notes = [f"Options, with their defaults: {'; '.join(options)}."]
    show(form, list(rows), lambda: [costs, titles])
