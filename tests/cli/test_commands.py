"""``solve``, ``methods``, ``spectrum`` and ``hfunction``."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest

from nare_cli import TransportProblem, __version__, solve
from nare_cli.methods import METHODS
from tests.compare import assert_close, close

KEYS = "n alpha c method shift eta xi tolerance status iterations residual error seconds"


def imported(*args):
    words = [sys.executable, "-X", "importtime", "-m", "nare_cli", *args]
    lines = subprocess.run(words, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}


def test_start_up_imports_only_what_it_needs():
    assert not imported("--help") & {"numpy", "scipy", "rich", "yaml"}
    assert imported("solve", "--n", "32", "--format", "csv") & {"numpy", "scipy", "rich", "yaml"} == {"numpy"}


def test_a_solve_that_reads_no_file_imports_no_reader():
    words = [sys.executable, "-X", "importtime", "-m", "nare_cli", "solve", "--n", "8"]
    assert "files.matrices" not in subprocess.run(words, capture_output=True, text=True, check=True).stderr


def test_version_and_help(nare):
    assert nare("--version").stdout == f"nare {__version__}\n"
    for command in ("solve", "run", "report", "plot", "methods", "problems", "spectrum", "hfunction"):
        text = nare(command, "--help").stdout
        assert "Example" in text
        assert text.isascii()


def test_json_and_csv_round_trip(nare):
    flags = ("solve", "--n", 32, "--c", "1-1e-8", "--method", "SDA", "--eta", "1/(4*omega1)", "--xi", "-0.1")
    [row] = nare.json(*flags, "--csv", "out.csv")
    expected = solve(TransportProblem(32, c="1-1e-8"), "sda", eta="1/(4*omega1)", xi=-0.1)
    assert list(row)[:13] == KEYS.split()
    assert (row["shift"], row["c"], row["eta"]) == (
        "double",
        1 - 1e-8,
        expected.eta,
    )
    [stored] = nare.rows("out.csv")
    assert float(stored["residual"]) == row["residual"]
    assert stored["label"] == ""
    assert row["label"] is None
    [printed] = csv.DictReader(nare(*flags, "--format", "csv").stdout.splitlines())
    assert printed["case"] == stored["case"]


def test_the_default_is_fast_and_a_large_n_says_sampled(nare):
    result = nare("solve", "--n", "1e6", "--save", "big.npz")
    assert "fast" in result.stdout
    assert "(sampled)" in result.stdout
    assert result.stderr == ""
    assert {"omega", "weights", "u", "v"} <= set(np.load("big.npz"))
    assert "X" not in np.load("big.npz")


def test_save_history_and_the_warning(nare):
    result = nare(
        "solve", "--n", 32, "--method", "si", "--shift", "double", "--save", "x.npz", "--history", "h.csv"
    )
    assert result.stderr.count("\n") == 1
    assert "far above the tolerance" in result.stderr
    assert_close(np.load("x.npz")["X"], solve(TransportProblem(32), "si", "double").X, rel=1e-14)
    history = nare.rows("h.csv")
    assert [int(row["iteration"]) for row in history] == list(range(41))
    assert (history[0]["step"], history[0]["residual"], history[0]["error"]) == ("", "1.0", "1.0")
    assert float(history[-1]["residual"]) < 3e-13
    assert 1e-7 < float(history[-1]["error"]) < 1e-5


def test_not_converging_exits_with_one(nare):
    [row] = nare.json("solve", "--n", 8, "--method", "si", "--max-iter", 3, code=1)
    assert (row["status"], row["iterations"]) == ("max_iter", 3)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "--n: the number of nodes is missing"),
        ("--n 30", "--n: 30 is not a multiple of 4, as the composite rule requires. Use 28 or 32"),
        ("--n 2", "Use 4,"),
        ("--n 8.5", "--n: must be a whole number"),
        ("--n 0", "--n: 0 is out of range"),
        ("--n 1e12", "--n: fast at n = 1000000000000 needs about 48 TB"),
        ("--n 8 --alpha 1", "--alpha: 1.0 is out of range"),
        ("--n 8 --c 0", "--c: 0.0 is out of range"),
        ("--n 8 --c 1e-310", "--c: 1e-310 is so small"),
        ("--n 8 --c nan", "--c: 'nan' is not a finite number"),
        ("--n 8 --tol -1", "--tol: -1.0 is out of range"),
        ("--n 8 --method newtn", "--method: 'newtn' is unknown. Did you mean 'newton'?"),
        ("--n 8 --quadrature gaus", "Did you mean 'gauss'?"),
        ("--n 8 --shift double", "--shift: a shift has no meaning for the method 'fast'"),
        ("--n 8 --method explicit --eta 0.1", "does not iterate"),
        ("--n 8 --method sda --shift none --eta 0.1", "--eta: contradicts"),
        ("--n 8 --method sda --shift single --xi -0.1", "--xi: contradicts"),
        ("--n 8 --method sda --eta 2", "0 <= eta <= 1.0359"),
        ("--n 8 --method sda --eta 0.5 --xi -0.6", "-0.5359"),
        ("--n 8 --method sda --xi 0.1", "--force-shift"),
        ("--n 8 --method si --gamma 9", "--gamma: is the Cayley parameter"),
        ("--n 8 --save x.txt", "--save: x.txt: the name must end in .npz or .mat"),
        ("--n 8 --csv .", "--csv: . is a folder"),
    ],
)
def test_bad_flags(nare, flags, cause):
    assert cause in nare.refused("solve", *flags.split())


def test_force_shift_goes_on(nare):
    [row] = nare.json("solve", "--n", 8, "--method", "sda", "--eta", 2, "--force-shift")
    assert row["error"] < 1e-12


def test_methods(nare):
    assert [row["method"] for row in nare.json("methods")] == list(METHODS)
    assert all(word in nare("methods").stdout for word in ("O(n^3)", "sublinear", "none, single, double"))


def test_spectrum(nare):
    [none], [double] = (nare.json("spectrum", "--n", 8, "--shift", shift) for shift in ("none", "double"))
    assert none["z_matrix"] is none["m_matrix"] is none["singular"] is True
    assert none["sda_factor"] == 1
    assert double["m_matrix"] is True
    assert double["singular"] is False
    assert double["sda_factor"] < 1
    assert double["eigenvalues"]["H_shifted"][7:9] == close([double["xi"], double["eta"]], abs=1e-12)
    assert [check["holds"] for check in double["checks"]] == [True] * 6
    assert nare.json("spectrum", "--n", 8, "--c", 0.5)[0]["checks"] == []

    outside = ("spectrum", "--n", 8, "--eta", 2, "--xi", -2)
    assert "admissible" in nare.refused(*outside)
    [forced] = nare.json(*outside, "--force-shift")
    assert forced["z_matrix"] is forced["m_matrix"] is forced["checks"][-1]["holds"] is False
    assert "not a Z-matrix" in nare(*outside, "--force-shift").stdout


def test_hfunction(nare):
    lines = nare("hfunction", "--c", 0.9, "--mu", "0,0.5,1", "--format", "csv").stdout.splitlines()
    assert lines[:2] == ["c,mu,H", "0.9,0.0,1.0"]
    assert float(lines[3].split(",")[2]) == close(1.8500985167698124, rel=4e-15)
    assert "2.90781052907861" in nare("hfunction").stdout
    assert "--mu: -1.5 is out of range" in nare.refused("hfunction", "--mu", -1.5)
    assert "decimal comma" in nare.refused("hfunction", "--c", "0,9")


def test_a_repeated_flag_is_never_dropped_in_silence(nare):
    rows = nare.json("hfunction", "--c", 0.5, "--c", 0.9, "--mu", 0.1, "--mu", 1)
    assert [(row["c"], row["mu"]) for row in rows] == [(0.5, 0.1), (0.5, 1), (0.9, 0.1), (0.9, 1)]
    result = nare.inside("solve", "--n", 8, "--n=12", "--tol", 1e-9, "--tolerance", 1e-8, "--format", "json")
    assert '"n": 12' in result.stdout
    assert "--n is given 2 times" in result.stderr
    assert "--tol is" in result.stderr
    result = nare.inside("run", "table1", "--set", "n=8", "--set", "N=12", "--dry-run")
    assert "n = 12" in result.stdout
    assert "only the last" in result.stderr


def test_a_row_with_a_warning_can_still_be_cut_by_position(nare):
    line = nare("solve", "--n", 32, "--method", "sda", "--format", "csv").stdout.splitlines()[1]
    assert line.split(",")[8:10] == ["converged", "27"]
    assert "far above" in line


@pytest.mark.parametrize("listing", ["methods", "problems"])
def test_a_listing_is_one_table_that_fits_a_screen(nare, listing):
    lines = nare.inside(listing).stdout.splitlines()
    assert sum("──" in line for line in lines) == 1
    assert max(map(len, lines)) <= 80


@pytest.mark.parametrize(
    ("typed", "levels"),
    [
        ("0,10,100", [0, 10, 100]),
        ("0,5,10", [0, 5, 10]),
        ("1,100,500", [1, 100, 500]),
        ("1, 100", [1, 100]),
        ("3 - 1", [2]),
    ],
)
def test_two_commas_make_a_list(nare, typed, levels):
    result = nare.inside("level", "--problem", "on-off", "--x", typed, "--format", "json")
    assert [json.loads(line)["x"] for line in result.stdout.splitlines()] == levels
    assert result.stderr == ""


@pytest.mark.parametrize("typed", ["1,000", "2,500", "1,000,000", "1,500, 2,500", "0 to 1,000 by 10", "3 -1"])
def test_a_list_that_may_be_one_number_is_refused(nare, typed):
    assert " may be " in nare.refused("level", "--problem", "on-off", "--x", typed)


@pytest.mark.parametrize("typed", ["0,5", "0,5, 1,5"])
def test_a_decimal_comma_is_refused(nare, typed):
    assert "decimal comma" in nare.refused("level", "--problem", "on-off", "--x", typed)
