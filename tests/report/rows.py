"""Made-up results, so that a test can say what each cell and each point must hold."""

from nare_cli.base.columns import COLUMNS

USUAL = dict.fromkeys(COLUMNS) | {
    "n": 32, "alpha": 0.0, "c": 0.5, "one_minus_c": 0.5, "quadrature": "composite", "method": "nbgs",
    "shift": "none", "eta": 0.0, "xi": 0.0, "kernel": "dense", "force_shift": False, "tolerance": 1e-10,
    "stop": "step", "residual_formula": "relative", "max_iter": 100, "status": "converged", "iterations": 10,
    "residual": 1e-11, "residual_kind": "exact", "error": 1e-11, "error_kind": "exact", "seconds": 0.5,
}  # fmt: skip


def row(**cells):
    return USUAL | ({"one_minus_c": None} if "c" in cells else {}) | cells


def grid_of(text):
    """The cells of a Markdown table, line by line, without the rule under its header."""
    lines = [line[2:-2].split(" | ") for line in text.splitlines() if line.startswith("|")]
    return [lines[0], *lines[2:]]
