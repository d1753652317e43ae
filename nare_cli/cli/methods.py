"""``nare methods``."""

import click

from ..methods import METHODS
from ..report.table import Table
from .options import format_option
from .output import show


@click.command("methods", short_help="List the methods.")
@format_option
def command(form: str) -> None:
    """List each method with its cost a step, its convergence and its shifts.

    \b
    Example:
      nare methods --format markdown
    """
    rows = [
        {
            "method": method.name,
            "cost": method.family.cost,
            "critical": method.family.critical,
            "off_critical": method.family.regular,
            "shifts": "none" if method.family.direct else "none, single, double",
            "general_matrices": method.family.general,
            "description": method.title,
        }
        for method in METHODS.values()
    ]
    shown = ("method", "cost", "critical", "off_critical", "shifts")
    general = " and ".join(method.name for method in METHODS.values() if method.family.general)
    tables = [
        Table(
            ["method", "cost a step", "critical case", "off it", "shifts"],
            [[str(row[key]) for key in shown] for row in rows],
            notes=[
                f"With a shift, the critical case converges like any other. {general} also take --matrices."
            ],
        ),
        Table(["method", "what it is"], [[method.name, method.title] for method in METHODS.values()]),
    ]
    show(form, list(rows), lambda: tables)
