"""``--matrices`` and ``--save``."""

import os
import struct
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from nare_cli import MatrixProblem, TransportProblem, solve
from tests.general.examples import MANUAL, MANUAL_X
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


def folder(name, form, suffix="csv"):
    """``form`` turns a block's name and its rows, as lists of text, into lines."""
    os.mkdir(name)
    for key, block in BLOCKS.items():
        Path(name, f"{key}.{suffix}").write_text("\n".join(form(key, block.astype(str).tolist())) + "\n")
    return name


def states(key):
    """The numbers of the states of a block's rows, and of its columns."""
    return [["0", "1"] if key in side else ["2", "3", "4"] for side in ("AB", "AC")]


def labelled(corner, label, separator=","):
    def form(key, rows):
        down, across = (list(map(label, side)) for side in states(key))
        return map(separator.join, [corner + across, *([x, *row] for x, row in zip(down, rows, strict=True))])

    return form


FOLDERS = {
    "pandas": labelled([""], str),
    "pandas, named index": labelled(["state"], str),
    "pandas, words": labelled(["state"], "s{}".format),
    "pandas, no index": lambda key, rows: map(",".join, [map(str, range(len(rows[0]))), *rows]),
    "pandas, no header": lambda key, rows: (",".join([str(k), *row]) for k, row in enumerate(rows)),
    "write.csv": labelled(['""'], '"V{}"'.format),
    "write.table": lambda key, rows: [
        " ".join(f'"V{k + 1}"' for k in range(len(rows[0]))),
        *(" ".join([f'"{k + 1}"', *row]) for k, row in enumerate(rows)),
    ],
    "write.table, words": labelled([], '"s{}"'.format, " "),
    "mathematica": lambda key, rows: [
        "{" + ", ".join("{" + ", ".join(x + ".*^0" for x in row) + "}" for row in rows) + "}"
    ],
}

OCTAVE = """# Created by Octave 7.3.0
# name: note
# type: string
# elements: 1
# length: 2
hi


# name: model
# type: scalar struct
# ndims: 2
 1 1
# length: 4
# name: A
# type: matrix
# rows: 2
# columns: 2
 5 -1
 -2 3


# name: B
# type: int32 matrix
# ndims: 2
 2 3
  2
  1
  1
  0
  1
  0


# name: C
# type: sparse matrix
# nnz: 3
# rows: 3
# columns: 2
1 1 3
2 1 2
2 2 5


# name: D
# type: matrix
# rows: 3
# columns: 3
 8 -4 -1
 -2 12 -3
 -2 0 2




# name: A
# type: scalar
7
"""


def assert_is_the_manuals(nare, name):
    nare.inside("solve", "--matrices", name, "--save", "x.npz")
    assert distance(np.load("x.npz")["X"], MANUAL_X) < 1e-13


@pytest.mark.parametrize("form", FOLDERS.values(), ids=FOLDERS)
def test_labels_as_other_tools_write_them(nare, form):
    assert_is_the_manuals(nare, folder("q", form))


def test_other_containers(nare):
    folder("txt", lambda key, rows: map(" ".join, rows), "txt")
    os.mkdir("mtx")
    for key, block in BLOCKS.items():
        scipy.io.mmwrite(f"mtx/{key}.mtx", scipy.sparse.coo_matrix(block) if key == "C" else block)
    scipy.io.savemat("struct.mat", {"model": BLOCKS | {"note": "x"}, "other": {"A": 1}})

    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    # MATLAB stores a string or a table as an object of class 17, which has no dimensions.
    reference = element(6, struct.pack("<II", 13, 0)) + element(5, struct.pack("<II", 1, 1)) + element(1, b"")
    kinds = b"".join(element(1, text) for text in (b"title", b"MCOS", b"string"))
    scipy.io.savemat("workspace.mat", BLOCKS)
    with open("workspace.mat", "ab") as file:
        file.write(
            element(
                14,
                element(6, struct.pack("<II", 17, 0)) + kinds + element(14, reference + element(6, bytes(4))),
            )
        )
    for name in ("txt", "mtx", "struct.mat", "workspace.mat", nare.config(OCTAVE, "octave.mat")):
        assert_is_the_manuals(nare, name)


def test_matlabs_hdf5_format(nare, monkeypatch):
    h5py = pytest.importorskip("h5py")
    with h5py.File("new.mat", "w", userblock_size=512) as file:
        for key in "ABD":
            file.create_dataset(f"model/{key}", data=BLOCKS[key].T).attrs["MATLAB_class"] = np.bytes_(
                "double"
            )
        sparse, group = scipy.sparse.csc_matrix(BLOCKS["C"]), file.create_group("model/C")
        group.attrs["MATLAB_sparse"] = 3
        group["data"], group["ir"], group["jc"] = (
            sparse.data,
            *(np.uint64(x) for x in (sparse.indices, sparse.indptr)),
        )
    with open("new.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert_is_the_manuals(nare, "new.mat")
    monkeypatch.setitem(sys.modules, "h5py", None)
    assert all(text in nare.refused("solve", "--matrices", "new.mat") for text in ("-v7,", '".[hdf5]"'))


def test_running_out_of_memory_is_not_called_damage(nare, monkeypatch):
    np.savez("q.npz", **BLOCKS)
    monkeypatch.setattr(np.lib.format, "read_array", lambda *parts, **options: np.empty(1 << 55))
    message = nare.refused("solve", "--matrices", "q.npz")
    assert "not enough memory" in message
    assert "damaged" not in message


def test_bad_files_and_flags(nare):
    np.savez("q.npz", **BLOCKS)
    np.savez("three.npz", A=1, B=1, C=1)
    scipy.io.savemat("two.mat", {"first": BLOCKS, "second": BLOCKS})
    nare.config((nare.folder / "q.npz").read_bytes()[:300], "cut.npz")
    nare.config(b"MATLAB 7.3 MAT-file" + bytes(200), "new.mat")
    nare.config(b"", "empty.mat")
    nare.config(b"Octave-1-L\0", "binary.mat")
    with zipfile.ZipFile("book.xlsx", "w") as book:
        book.writestr("[Content_Types].xml", "")
    for words, cause in {
        "three.npz": "D is missing. It holds: A, B, C",
        "two.mat": "first and second each hold an equation",
        "cut.npz": "damaged",
        "empty.mat": "damaged",
        "new.mat": "-v7",
        "binary.mat": "Octave's binary format",
        "book.xlsx": "spreadsheet",
        nare.config("1 2\n3 4\n", "ascii.mat"): "give the folder",
        "none.npz": "No such file",
        ".": "rates.csv is missing",
        "q.npz --c 0.5": "--c: belongs to the transport problem",
        "q.npz --save q.npz": "is an input of this command",
    }.items():
        assert cause in nare.refused("solve", "--matrices", *words.split())
