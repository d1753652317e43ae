"""A file has one reading, or is refused."""

import io
import struct
import zipfile

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import nare_cli
from nare_cli import InputError, MatrixProblem, queue_level
from tests.compare import close
from tests.general.models import blocks, generator, level_mp

Q, RATES = generator([[0, 1, 0.5], [2, 0, 1], [0.25, 4, 0]]), np.array([-4, 0.5, 3])
NAMES = ("aus", "Stufe Ä", "Stufe Ö")
NAMED = (
    ","
    + ",".join(NAMES)
    + "\n"
    + "".join(f"{name},{a},{b},{c}\n" for name, (a, b, c) in zip(NAMES, Q, strict=True))
)
PUMP = "-2,2\n1,-1\n"


def folder(path, encoding="utf-8", **files):
    for name, text in files.items():
        (path / f"{name}.csv").write_bytes(text.encode(encoding))
    return path


def assert_right_tail(path):
    assert queue_level(MatrixProblem.from_file(path)).tail(1) == close(0.30253434974398374, rel=1e-13)


def test_the_right_tail_is_that():
    assert level_mp(Q, RATES, [1])[0] == close([0.30253434974398374], rel=1e-15)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16"])
def test_names_stay_as_they_were_typed(tmp_path, encoding):
    folder(tmp_path, encoding, Q=NAMED, rates="state,rate\naus,-4\nStufe Ö,3\nStufe Ä,0.5\n")
    assert_right_tail(tmp_path)
    assert MatrixProblem.from_file(tmp_path).rising == NAMES[1:]


def test_combining_accents_are_the_same_letters(tmp_path):
    assert_right_tail(
        folder(tmp_path, Q=NAMED, rates="state,rate\naus,-4\nStufe O\u0308,3\nStufe A\u0308,0.5\n")
    )


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"Q": NAMED.replace("Ö", "Ä"), "rates": "-4\n0.5\n3"}, "two states have the name 'Stufe Ä'"),
        ({"Q": PUMP, "rates": "1,5\n-3,5\n"}, "decimal comma"),
        ({"Q": PUMP, "rates": "1\n-3\n", "killing": "0,5\n1,25\n"}, "decimal comma"),
        ({"Q": "-1,000;1,000\n500;-500\n", "rates": "1\n-1\n"}, "thousands"),
        ({"Q": "-1.000;1.000\n500;-500\n", "rates": "1\n-1\n"}, "thousands"),
        ({"Q": "-2;2\n1;-1\n", "rates": "1,500\n-700\n"}, "thousands"),
        ({"Q": PUMP + "\0", "rates": "1\n-3\n"}, "NULs"),
        ({"Q": PUMP, "rates": "1\n-3\n", "Rates": "1\n-4\n"}, "different equations"),
        ({"A": "3", "B": "1", "C": "2", "D": "3", "killing": "1"}, "would be ignored"),
    ],
)
def test_text_that_has_two_readings_is_refused(tmp_path, files, cause):
    if len(list(folder(tmp_path, **files).iterdir())) < len(files):
        pytest.skip("this disk ignores the case of names")
    with pytest.raises(InputError, match=cause):
        MatrixProblem.from_file(tmp_path)


def test_three_decimals_throughout_are_decimals(tmp_path):
    folder(tmp_path, Q="-2,000;2,000\n1,000;-1,000\n", rates="0;1,500\n1;-3,500\n")
    assert (
        MatrixProblem.from_file(tmp_path).digest
        == MatrixProblem.from_generator([[-2, 2], [1, -1]], [1.5, -3.5]).digest
    )


def test_twins_are_read_if_they_agree_to_their_digits(tmp_path):
    np.savetxt(tmp_path / "Q.csv", Q / 3, fmt="%.8g", delimiter=",")
    np.save(tmp_path / "Q.npy", Q / 3)
    np.savetxt(tmp_path / "rates.csv", RATES)
    assert MatrixProblem.from_file(tmp_path).shape == (2, 1)
    np.save(tmp_path / "rates.npy", RATES * [2, 1, 1])
    with pytest.raises(InputError, match=r"rates\.csv and rates\.npy give different equations"):
        MatrixProblem.from_file(tmp_path)


def test_a_queue_beside_its_own_blocks_is_read_and_beside_others_refused(tmp_path):
    path, queue = tmp_path / "both.mat", {"Q": Q, "rates": RATES}
    scipy.io.savemat(path, queue | dict(zip("ABCD", blocks(Q, RATES), strict=True)))
    assert_right_tail(path)
    for other in ({"A": 3.0, "B": 1.0, "C": 2.0, "D": 3.0}, {"old": {"Q": 2 * Q, "rates": RATES}}):
        scipy.io.savemat(path, queue | other)
        with pytest.raises(InputError, match="one equation in"):
            MatrixProblem.from_file(path)


def test_the_last_of_two_copies_counts(tmp_path):
    first, appended = io.BytesIO(), io.BytesIO()
    scipy.io.savemat(first, {"Q": Q, "rates": [-9.0, 1, 1]})
    scipy.io.savemat(appended, {"rates": RATES})
    (tmp_path / "appended.mat").write_bytes(
        first.getvalue() + appended.getvalue()[128:]
    )  # without its header
    assert_right_tail(tmp_path / "appended.mat")


@pytest.mark.parametrize("kind", [scipy.sparse.csr_array, scipy.sparse.coo_matrix, scipy.sparse.dia_array])
def test_a_sparse_file_of_scipys(tmp_path, kind):
    scipy.sparse.save_npz(tmp_path / "Q.npz", kind(Q))
    assert_right_tail(folder(tmp_path, rates="-4\n0.5\n3\n"))


@pytest.mark.parametrize("kind", ["sparse matrix", "double_range"])
def test_killing_of_a_type_that_is_not_read_is_not_skipped(tmp_path, kind):
    with h5py.File(tmp_path / "q.h5", "w") as file:
        for name, value, its_kind in (
            ("Q", Q.T, "matrix"),
            ("rates", RATES, "matrix"),
            ("killing", None, kind),
        ):
            group = file.create_group(name)
            group.attrs["OCTAVE_NEW_FORMAT"], group["type"] = 1, np.bytes_(its_kind)
            group.create_group("value") if value is None else group.create_dataset("value", data=value)
    with pytest.raises(InputError, match=f"killing has the type '{kind}'"):
        MatrixProblem.from_file(tmp_path / "q.h5")


def test_nor_is_a_struct_of_that_name(tmp_path):
    scipy.io.savemat(tmp_path / "q.mat", {"Q": Q, "rates": RATES, "killing": {"all": 1.0}})
    with pytest.raises(InputError, match="killing has the type"):
        MatrixProblem.from_file(tmp_path / "q.mat")


@pytest.mark.parametrize(
    ("unread", "others"), [("Q.xlsx", {"rates": "1\n-3"}), ("killing.ods", {"Q": PUMP, "rates": "1\n-3"})]
)
def test_nor_is_a_spreadsheet_in_a_folder(tmp_path, unread, others):
    (folder(tmp_path, **others) / unread).write_bytes(b"PK")
    with pytest.raises(InputError, match=f"{unread}: such a file is not read"):
        MatrixProblem.from_file(tmp_path)


def test_shapes_that_cannot_fit_are_refused_before_the_data_are_read(tmp_path, monkeypatch):
    header = b"{'descr': '<f8', 'fortran_order': False, 'shape': (15000, 15000), }"
    np.savez(tmp_path / "big.npz", rates=[1, -1])
    with zipfile.ZipFile(tmp_path / "big.npz", "a") as archive:  # with no data, which reading would notice
        archive.writestr("Q.npy", b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header)
    for room, cause in ((1e12, "but Q has 15000 states"), (1e9, "of order 15000, needs")):
        monkeypatch.setattr("nare_cli.base.memory.available", lambda room=room: room)
        with pytest.raises(InputError, match=cause):
            MatrixProblem.from_file(tmp_path / "big.npz")


def test_no_is_no(tmp_path):
    assert not MatrixProblem.from_file(folder(tmp_path, Q=PUMP, rates="1\n-3"), unchecked="no").unchecked


@pytest.mark.parametrize(
    ("typed", "value"), [("no", False), ("On", True), (".inf", np.inf), ("-.inf", -np.inf), ("nope", "nope")]
)
def test_an_option_without_a_type_takes_yamls_words(typed, value):
    def method(problem, option=None):
        yield from [np.zeros(problem.shape)] * 2

    problem = nare_cli.problem("two-by-two")
    assert nare_cli.solve(problem, method, options={"option": typed}, raise_on_failure=False).options == {
        "option": value
    }


def test_a_header_that_the_sums_deny_is_refused(nare):
    nare.config("node,weight\n0.2,0.25\n0.3,0.5\n0.5,0.2\n", "swapped.csv")
    assert "only 'node' sums to 1" in nare.refused("solve", "--quadrature", "swapped.csv")


@pytest.mark.parametrize("changed", ["Q", "rates", "A"])
def test_a_saved_solution_whose_arrays_were_changed_is_refused(nare, changed):
    np.savez("q.npz", Q=Q, rates=RATES)
    nare.inside("solve", "--matrices", "q.npz", "--save", "x.npz")
    assert_right_tail("x.npz")
    saved = dict(np.load("x.npz"))
    np.savez("x.npz", **saved | {changed: 1.5 * saved[changed]})
    assert "no longer those of the equation" in nare.refused("solve", "--matrices", "x.npz")


@pytest.mark.parametrize("follows", ["nothing", "a row"])
def test_results_that_a_kill_cut_within_a_character_open_ungarbled(nare, follows):
    solve = ("solve", "--n", 4, "--label", "Größe ∞", "--csv", "rows.csv")
    nare.inside(*solve)
    nare.inside(*solve)
    data = (nare.folder / "rows.csv").read_bytes()
    (nare.folder / "rows.csv").write_bytes(data[: data.rindex("∞".encode()) + 2])
    if follows == "a row":
        nare.inside(*solve)
    assert [row["label"] for row in nare.json("report", "rows.csv")] == ["Größe ∞"] * (
        1 + (follows == "a row")
    )


def test_a_row_is_appended_to_results_in_windows_1252_without_garbling_either(nare):
    nare.inside("solve", "--n", 4, "--label", "café", "--csv", "rows.csv")
    path = nare.folder / "rows.csv"
    path.write_bytes(path.read_text(encoding="utf-8").encode("cp1252"))
    nare.inside("solve", "--n", 8, "--label", "Größe", "--csv", "rows.csv")
    assert [row["label"] for row in nare.json("report", "rows.csv")] == ["café", "Größe"]
