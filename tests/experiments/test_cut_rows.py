"""A row that was cut short is noticed."""

from pathlib import Path

import pytest

import nare_cli
from nare_cli.experiments.storing.results import read


@pytest.mark.parametrize("flags", ["--csv", "--history"])
@pytest.mark.parametrize("ending", ["", "\n"])
def test_a_row_cut_at_any_byte_is_left_out_or_reported(nare, flags, ending):
    for _ in range(2):
        nare.inside("solve", "--problem", "two-by-two", "--method", "newton", flags, "whole.csv")
    *before, last = Path("whole.csv").read_text().splitlines()
    whole = read(Path("whole.csv"), histories=True)
    assert not whole.notes
    for cut in range(1, len(last)):
        Path("cut.csv").write_text("\n".join([*before, last[:cut]]) + ending)
        stored = read(Path("cut.csv"), histories=True)
        assert stored.rows[: len(before) - 1] == whole.rows[:-1], cut
        assert sum(stored.intact) == len(before) - 1, cut
        assert f"line {len(before) + 1}:" in stored.notes[0], cut


def test_a_row_that_lacks_only_empty_cells_has_lost_nothing(nare):
    nare.inside("run", nare.config("n: 8\nmethod: [fast, sda]\nshift: double"))
    path = Path("results/sweep.csv")
    whole = read(path)
    path.write_text(path.read_text().replace(",\n", "\n"))
    assert whole.rows[0]["status"] == "skipped"
    assert read(path) == whole


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
@pytest.mark.parametrize(("method", "is_zero"), [("nbgs", True), ("sda", False)])
def test_a_saved_solution_has_its_zero_start(nare, suffix, method, is_zero):
    nare.inside("solve", "--n", 8, "--c", 0.5, "--method", method, "--save", "x" + suffix)
    assert nare_cli.load("x" + suffix).zero_start is is_zero
