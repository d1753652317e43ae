"""``--matrices`` and ``--save``."""

import os

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from nare_cli import MatrixProblem, TransportProblem, solve
from tests.general.test_problem import MANUAL, MANUAL_X
from tests.oracles import distance, exact_solution, queue_solution_mp

BLOCKS = dict(zip("ABCD", map(np.array, MANUAL), strict=True))


def test_every_container_gives_the_same_problem(tmp_path):
    np.savez_compressed(tmp_path / "q.npz", **{name.lower(): block for name, block in BLOCKS.items()})
    scipy.io.savemat(
        tmp_path / "q.mat", BLOCKS | {"D": scipy.sparse.csc_array(1.0 * BLOCKS["D"]), "other": "x"}
    )
    (tmp_path / "q").mkdir()
    for name, block in BLOCKS.items():
        text = "\r\n".join(";".join(f"{x:.1f}".replace(".", ",") for x in row) for row in block)
        (tmp_path / "q" / f"{name}.CSV").write_text(text, encoding="utf-8-sig")
    for name in ("q.npz", "q.mat", "q"):
        assert MatrixProblem.from_file(tmp_path / name).digest == MatrixProblem(*MANUAL).digest


@pytest.mark.parametrize(("name", "load"), [("x.npz", np.load), ("x.mat", scipy.io.loadmat)])
def test_solve_reports_the_drift_and_saves_x_and_y(nare, name, load):
    np.savez("q.npz", **BLOCKS)
    [row] = nare.json("solve", "--matrices", "q.npz", "--save", name)
    assert (row["regime"], row["shift"], row["m"], row["n"]) == ("positive recurrent", "none", 2, 3)
    assert "singular, with positive drift" in nare("solve", "--matrices", "q.npz").stdout
    saved = dict(load(name))
    assert distance(saved["X"], MANUAL_X) < 1e-13
    assert distance(saved["Y"], queue_solution_mp(*BLOCKS.values())[1]) < 1e-14


def test_a_config_finds_its_files_beside_it(nare):
    os.mkdir("data")
    np.savez("data/t.npz", **dict(zip("ABCD", TransportProblem(64).matrices(), strict=True)))
    nare.config("0.25,0.5\n0.75,0.5\n", "data/rule.txt")
    nare.config("cases:\n- {matrices: t.npz, method: [sda, si]}\n- {quadrature: rule.txt}", "data/sweep.yaml")
    rows = nare.json("run", "data/sweep.yaml")
    assert [(row["n"], row["status"]) for row in rows] == [
        (64, "converged"),
        (64, "skipped"),
        (2, "converged"),
    ]
    assert distance(solve(MatrixProblem.from_file("data/t.npz")).X, exact_solution(64, 0, 1)) < 1e-13


class MakesAFolder:
    def __reduce__(self):
        return os.mkdir, ("unpickled",)


def test_nothing_is_unpickled(nare):
    np.savez("q.npz", **BLOCKS | {"B": np.array([MakesAFolder()], dtype=object)})
    assert "B is a pickled Python object" in nare.refused("solve", "--matrices", "q.npz")
    assert not os.path.exists("unpickled")


def test_bad_files_and_flags(nare):
    np.savez("q.npz", **BLOCKS)
    np.savez("three.npz", A=1, B=1, C=1)
    nare.config((nare.folder / "q.npz").read_bytes()[:300], "cut.npz")
    nare.config(b"MATLAB 7.3 MAT-file" + bytes(200), "new.mat")
    nare.config(b"", "empty.mat")
    for words, cause in {
        "three.npz": "D is missing. It holds: A, B, C",
        "cut.npz": "damaged",
        "empty.mat": "damaged",
        "new.mat": "-v7",
        "none.npz": "No such file",
        ".": "A.csv is missing",
        "q.npz --c 0.5": "--c: belongs to the transport problem",
        "q.npz --save q.npz": "also the file of --matrices",
    }.items():
        assert cause in nare.refused("solve", "--matrices", *words.split())
