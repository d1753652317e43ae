"""No nested or look-alike name overrules the real one."""

from pathlib import Path

import numpy as np
import pytest
import scipy.io

from nare_cli import InputError, MatrixProblem, TransportProblem, solve
from tests.compare import close

Q, RATES = np.array([[-3, 1, 2], [1, -2, 1], [0, 1, -1]]), np.array([[1, -1, -2]])
OLD = Q * [[10], [1], [1]]
DIGEST = MatrixProblem.from_generator(Q, RATES).digest


def octave(name, matrix):
    rows = "".join(" " + " ".join(map(str, row)) + "\n" for row in matrix)
    return f"# name: {name}\n# type: matrix\n# rows: {len(matrix)}\n# columns: {len(matrix[0])}\n{rows}\n\n"


def from_octave(tmp_path, text):
    (tmp_path / "saved.txt").write_text("# Created by Octave 7.3.0\n" + text)
    return MatrixProblem.from_file(tmp_path / "saved.txt")


HANDLE = "# name: f\n# type: function handle\n@<anonymous>\n@(t) expm (Q * t{})\n# length: 1\n"
HOLDERS = {
    "handle": HANDLE.format("") + octave("Q", OLD),
    "long handle": HANDLE.format(" + 0" * 200) + octave("Q", OLD),
    "handle in a handle": HANDLE.format("") * 2 + octave("Q", OLD),
    "object": "# name: o\n# type: class\n# classname: model\n# length: 1\n" + octave("Q", OLD),
    "struct": "# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 1\n" + octave("Q", OLD),
    "cell": "# name: c\n# type: cell\n# ndims: 3\n 1 1 2\n" + octave("<cell-element>", OLD) * 2,
    "string": f"# name: s\n# type: string\n# elements: 1\n# length: {len(octave('Q', OLD)) + 1}\n\n"
    + octave("Q", OLD),
}


@pytest.mark.parametrize("holder", HOLDERS.values(), ids=HOLDERS)
def test_what_an_octave_variable_holds_is_no_variable(tmp_path, holder):
    problem = from_octave(tmp_path, octave("Q", Q) + holder + octave("rates", RATES))
    assert problem.digest == DIGEST
    assert solve(problem).X[0, 0] == close(0.288, abs=5e-4)


@pytest.mark.parametrize(("orient", "axis"), [("c", 1), ("r", 0)])
def test_octaves_permutation_matrices(tmp_path, orient, axis):
    text = f"# name: B\n# type: permutation matrix\n# size: 3\n# orient: {orient}\n2\n3\n1\n\n\n"
    problem = from_octave(
        tmp_path,
        text + "".join(octave(name, 3 * np.eye(3) - 2 * (name == "C") * np.eye(3)) for name in "ACD"),
    )
    assert np.array_equal(problem.B, np.eye(3).take([1, 2, 0], axis))


@pytest.mark.parametrize(
    ("others", "passed_over"),
    [
        ({"a": 2, "b": 1, "c": 1.5, "d": 3}, "a, b, c, d"),
        ({"q": OLD, "RATES": -RATES}, "q, RATES"),
        ({"copy": {"Q": Q, "rates": RATES}}, None),
        ({"c": 0.5, "n": 3}, None),
    ],
)
def test_exact_names_come_first_and_a_note_tells_of_the_rest(nare, others, passed_over):
    scipy.io.savemat("w.mat", others | {"Q": Q, "rates": RATES})
    assert MatrixProblem.from_file("w.mat").digest == DIGEST
    expected = f"Note: w.mat: Q, rates are read, and {passed_over} passed over\n" if passed_over else ""
    assert nare.inside("solve", "--matrices", "w.mat").stderr == expected


def test_look_alikes_alone_are_not_guessed_at(nare):
    np.savez("two.npz", Q=Q, Rates=RATES, RATES=-RATES)
    np.savez("half.npz", Q=Q, a=2, b=1, c=1.5, d=3)
    assert "could each be rates" in nare.refused("solve", "--matrices", "two.npz")
    assert "rates is missing" in nare.refused("solve", "--matrices", "half.npz")


def test_the_files_of_a_folder(tmp_path):
    np.savetxt(tmp_path / "rates.csv", RATES, delimiter=",")
    np.savetxt(tmp_path / "rates.txt", RATES)
    (tmp_path / "Q.txt").write_text(octave("old", OLD) + octave("Q", Q))
    problem = MatrixProblem.from_file(tmp_path)
    assert problem.digest == DIGEST
    assert problem.notes == ()
    (tmp_path / "Q.txt").write_text(octave("old", OLD) + octave("new", Q))
    with pytest.raises(InputError, match="none of its variables is named Q"):
        MatrixProblem.from_file(tmp_path)


def test_a_nested_rule_does_not_overrule_the_workspaces(tmp_path):
    old = {"nodes": [0.1, 0.9], "weights": [0.5, 0.5]}
    scipy.io.savemat(tmp_path / "w.mat", {"x": [0.25, 0.75], "w": [0.5, 0.5], "old": old})
    assert TransportProblem(quadrature=tmp_path / "w.mat").omega.tolist() == [0.75, 0.25]


def test_hdf5_fields_named_value_and_objects(tmp_path):
    h5py = pytest.importorskip("h5py")
    with h5py.File(tmp_path / "w.mat", "w") as file:
        for name, array, kind in (
            ("Q", Q, "double"),
            ("rates", RATES, "double"),
            ("title", RATES**2, "string"),
        ):
            file.create_dataset(name, data=array.T).attrs["MATLAB_class"] = np.bytes_(kind)
        file["value/Q"], file["rate/values"] = OLD, -RATES
    assert MatrixProblem.from_file(tmp_path / "w.mat").digest == DIGEST


def test_a_sound_file_without_a_queue_is_not_called_damaged(nare):
    h5py = pytest.importorskip("h5py")
    with h5py.File("early.mat", "w", userblock_size=512) as file:
        file.create_dataset("angles", data=np.ones(3)).attrs["MATLAB_class"] = np.bytes_("double")
    with Path("early.mat").open("r+b") as file:
        file.write(b"MATLAB 7.0 MAT-file, Platform: GLNX86, HDF5 schema 0.05 .")
    message = nare.refused("solve", "--matrices", "early.mat")
    assert "it has no queue" in message
    assert "It holds: angles" in message
    assert "damaged" not in message


def test_an_octave_range_reaches_a_limit_that_rounding_just_misses(tmp_path):
    text = "# name: killing\n# type: double_range\n# base, limit, increment\n0.1 0.3 0.1\n\n"
    problem = from_octave(tmp_path, octave("Q", Q) + octave("rates", RATES) + text)
    assert problem.digest == MatrixProblem.from_generator(Q, RATES, 0.1 + 0.1 * np.arange(3)).digest


def test_plain_hdf5_is_stored_by_rows(tmp_path):
    h5py = pytest.importorskip("h5py")
    with h5py.File(tmp_path / "q.h5", "w") as file:
        file["Q"], file["rates"] = Q, RATES
    assert MatrixProblem.from_file(tmp_path / "q.h5").digest == DIGEST
