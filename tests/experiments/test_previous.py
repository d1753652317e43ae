"""A stored row that is not kept goes to previous/, with its history."""

import csv
from pathlib import Path

import pytest

import nare_cli
from tests.own_methods import sor

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

STUDY = {"name": "study", "n": [8, 12], "c": 0.99, "history": True}


def relaxed(weight, dies_at=None):
    """Return a method whose text is the same for every weight. Ctrl-C ends it at the size ``dies_at``."""

    def mine(problem):
        if Path("dies").exists() and problem.n == int(Path("dies").read_text()):
            raise KeyboardInterrupt
        return sor(problem, weight)

    Path("dies").write_text(str(dies_at or 0))
    mine.version = weight
    return mine


def run(weight, dies_at=None, resume=True, **changes):
    config = STUDY | {"method": relaxed(weight, dies_at)} | changes
    if dies_at is None:
        return nare_cli.run(config, "out", resume=resume)
    with pytest.raises(KeyboardInterrupt):
        nare_cli.run(config, "out", resume=resume)


def counts(name):
    """Return the iterations of a file's rows, and the last iteration of each of its histories."""
    with open(f"out/{name}.csv") as results, open(f"out/{name}.history.csv") as histories:
        last = {line["n"]: int(line["iteration"]) for line in csv.DictReader(histories)}
        return [int(row["iterations"]) for row in csv.DictReader(results)], list(last.values())


def test_a_row_whose_function_has_changed(nare):
    run(1.0)
    run(0.5)
    assert counts("study") == ([213, 207], [213, 207])
    assert counts("previous/study.1") == ([64, 62], [64, 62])


def test_a_row_of_a_first_run_that_was_killed(nare):
    run(1.0, dies_at=12)
    run(0.5)
    assert counts("previous/study.1") == ([64], [64])


def test_a_row_of_a_later_run_that_was_killed(nare):
    run(1.0)
    run(0.5, dies_at=12)
    run(1.0)
    assert counts("previous/study.partial.1") == ([213], [213])
    assert counts("previous/study.1") == counts("study") == ([64, 62], [64, 62])


def test_a_row_never_gets_the_history_of_another_function(nare):
    run(0.5)
    run(1.0, dies_at=12, history=False)
    run(1.0)
    assert counts("study") == ([64, 62], [64, 62])


def test_a_history_whose_results_were_deleted(nare):
    run(1.0)
    history = Path("out/study.history.csv").read_bytes()
    Path("out/study.csv").unlink()
    run(0.5)
    assert Path("out/previous/study.1.history.csv").read_bytes() == history


def test_nothing_goes_there_if_all_is_kept(nare):
    run(1.0, dies_at=12)
    run(1.0)
    run(1.0, n=[8, 12, 16])
    assert sorted(path.name for path in Path("out").iterdir()) == [
        "study.csv",
        "study.history.csv",
        "study.meta.json",
    ]


@pytest.mark.parametrize(
    ("weight", "changes", "note"),
    [
        (0.5, {}, "2 stored rows are not kept, since the function mine has changed"),
        (1.0, {"n": 8}, "1 stored row is not kept, since the function mine has changed, or the settings"),
        (1.0, {"method": "nbgs"}, "2 stored rows are not kept, since no case has the same settings"),
        (1.0, {"resume": False}, "2 stored rows are not kept, since this run does not resume"),
    ],
)
def test_a_note_says_how_many_and_why(nare, weight, changes, note):
    run(1.0)
    with pytest.warns(UserWarning, match=f"{note}.* to out.previous"):
        run(weight, **changes)


def test_the_note_counts_what_a_killed_run_had_begun_to_replace(nare):
    run(1.0)
    run(0.5, dies_at=12)
    with pytest.warns(UserWarning, match="2 stored rows are not kept, since an unfinished run"):
        run(0.5)


def test_the_command_gives_a_note_for_each_reason(nare):
    nare.inside("run", nare.config("n: [4, 8, 12]"))
    path = Path("results/sweep.csv")
    path.write_text(path.read_text().replace("\n8,0.0,1.0", "\n8,0.0,0.5"))
    said = nare.inside("run", nare.config("n: [4, 8]\nhistory: true"), "--resume").stderr
    for reason in ("no history is stored", "the checksum does not match", "no case has the same settings"):
        assert f"1 stored row is not kept, since {reason}" in said
