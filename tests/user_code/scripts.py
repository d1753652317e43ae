"""Scripts whose method takes its weight from an expression, run as a notebook would run them."""

from tests.own_methods import SOR


def defined(before, weight):
    """Return the globals of a script that has the lines ``before``, and then a method ``mine``."""
    space = {"__name__": "__main__"}
    text = f"{SOR}{before}\n\ndef mine(problem):\n    return sor(problem, {weight})\n"
    exec(compile(text, "<cell>", "exec"), space)
    return space
