"""Rows say who competed on what."""

import nare_cli
from nare_cli import MatrixProblem
from tests.own_methods import DAMPED, in_place


def kinds(rows, column):
    """Each row's id, as the number of ids that came before it."""
    ids = [row[column] for row in rows]
    return [list(dict.fromkeys(ids)).index(each) for each in ids]


def test_a_problem_is_known_by_its_data():
    first, second = (nare_cli.problem("circulant", n=4, xi=xi).matrices() for xi in (1, 2))
    problems = [MatrixProblem(*first), MatrixProblem(*second), MatrixProblem(*first, name="other")]
    assert kinds(nare_cli.run({"matrices": problems}), "problem_id") == [0, 1, 0]
    rows = nare_cli.run({"n": 8, "c": ["1-1e-20", 1], "method": ["fast", "newton"]})
    assert kinds(rows, "problem_id") == [0, 0, 1, 1]


def test_a_variant_is_known_as_it_was_asked_for():
    rows = nare_cli.run(
        {"problem": ["circulant", "circulant-singular"], "n": 4, "method": ["adda", "sda"], "shift": "auto"}
    )
    assert kinds(rows, "variant_id") == [0, 1, 0, 1]
    assert rows[0]["shift"] != rows[2]["shift"]
    etas = ["1/(4*omega1)", 0.1, {"from": 0, "to": "1/omega1", "points": 2}]
    rows = nare_cli.run({"n": [8, 12], "method": "sda", "eta": etas, "tolerance": "n*eps"})
    assert kinds(rows, "variant_id") == [0, 1, 2, 3] * 2


def test_functions_of_one_name_are_told_apart_by_their_own_source():
    def closure(tag):
        return lambda problem: tag and in_place(problem)

    methods = [closure(1), closure(2), closure(1), lambda p: in_place(p), lambda p: iter(in_place(p))]
    assert kinds(nare_cli.run({"n": 4, "c": 0.5, "method": methods}), "variant_id") == [0, 0, 0, 1, 2]


def test_a_shell_loop_and_a_config_agree_also_in_histories(nare):
    nare.config(DAMPED, "mine.py")
    config = "n: [8, 12]\nc: 0.5\nmethod: mine.py:damped\noptions: {weight: 1-1/n}\ntol: 1e-9\nhistory: true"
    rows = nare.json("run", nare.config(config))
    flags = ["--n", "12", "--c", ".5", "--method", "mine.py:damped", "--tol", "1.0e-9", "--history", "h.csv"]
    rows += nare.json("solve", *flags, "--option", "weight=1 - 1/n")
    rows += [nare.rows("results/sweep.history.csv")[0], nare.rows("h.csv")[-1]]
    assert kinds(rows, "variant_id") == [0] * 5
    assert kinds(rows, "problem_id") == [0, 1, 1, 0, 1]
