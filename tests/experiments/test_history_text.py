"""Histories as streams: the quick way gives what the general reader does, in little memory."""

import tracemalloc
from pathlib import Path

import pytest

from nare_cli.experiments.storing.history_text import NotAsWrittenError, read_slowly, stream

HISTORY = Path("results/sweep.history.csv")
SWEEP = "n: 8\nc: 0.5\nmethod: [nbgs, fast]\nhistory: true\nlabel: ['a, \"b\"', 'x;=2', '=1', α]"


def lines(histories):
    return [line for history in histories for line in history.lines()]


def test_a_stream_has_the_lines_that_the_general_reader_finds(nare):
    nare.inside("run", nare.config(SWEEP))
    found = lines(stream(HISTORY))
    assert found == lines(read_slowly(HISTORY))
    assert len(found) == len(nare.rows(HISTORY))
    assert [line["residual"] for line in found] == [float(line["residual"]) for line in nare.rows(HISTORY)]
    assert {line["label"] for line in found} == {'a, "b"', "x;=2", "=1", "α"}


@pytest.mark.parametrize("path", sorted(Path(__file__).parents[1].glob("released/*/*history.csv")))
def test_and_so_for_the_released_formats(path):
    assert lines(stream(path)) == lines(read_slowly(path)) != []


@pytest.mark.parametrize(
    "change", [lambda text: text.encode("utf-16"), lambda text: text.encode("utf-8-sig")]
)
def test_a_history_that_was_saved_again_still_resumes(nare, change):
    nare.inside("run", nare.config(SWEEP))
    written = HISTORY.read_text(encoding="utf-8")
    HISTORY.write_bytes(change(written))
    with pytest.raises(NotAsWrittenError):
        list(stream(HISTORY))
    assert "8 of 8" in nare.inside("run", "sweep.yaml", "--resume").stderr
    assert HISTORY.read_text(encoding="utf-8") == written


def test_a_case_whose_history_was_cut_is_run_again(nare):
    nare.inside("run", nare.config("n: [4, 8]\nc: 0.5\nmethod: nbgs\nhistory: true"))
    count = len(nare.rows(HISTORY))
    HISTORY.write_bytes(HISTORY.read_bytes()[:-40])
    assert "1 of 2" in nare.inside("run", "sweep.yaml", "--resume", "--set", "label=new").stderr
    assert [line["label"] for line in nare.rows(HISTORY)] == ["new"] * count


def test_memory_does_not_grow_with_the_number_of_cases(nare):
    def peak(cases, *flags):
        nare.config(f"n: 4\nmethod: si\nmax_iter: 200 to {199 + cases} by 1\nhistory: true")
        tracemalloc.start()
        nare.inside("run", "sweep.yaml", "--format", "json", *flags)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    peak(1)  # for the imports
    few, many, resumed = peak(2), peak(20), peak(20, "--resume")
    assert max(many, resumed) - few < HISTORY.stat().st_size / 2
