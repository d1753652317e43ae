"""Labels are data, and what is saved is what was solved."""

import pickle

import h5py
import numpy as np
import pandas as pd
import pytest

from nare_cli import InputError, MatrixProblem, h_function, load, solve
from tests.compare import assert_close
from tests.general.models import FOUR, blocks, sources

NAMES, RATES, KILLING = list("abcd"), np.array([1.0, -2, 0.5, -1]), np.array([0.1, 0, 0.3, 0])
Q = pd.DataFrame(FOUR, NAMES, NAMES)
EXPECTED = solve(MatrixProblem.from_generator(FOUR, RATES, KILLING)).X
rates, killing = pd.Series(RATES, NAMES), pd.Series(KILLING, NAMES)


@pytest.mark.parametrize(
    "given",
    [
        (Q, rates.iloc[::-1], killing),
        (Q[list("dcab")], RATES, killing.iloc[[1, 0, 3, 2]]),
        (Q.convert_dtypes(), rates.convert_dtypes().iloc[::-1].to_frame(), KILLING),
        (Q.reset_index(drop=True), pd.DataFrame(np.diag(RATES), NAMES, NAMES).iloc[::-1], KILLING),
    ],
)
def test_names_in_another_order_are_aligned(given):
    problem = MatrixProblem.from_generator(*given)
    assert np.array_equal(solve(problem).X, EXPECTED)
    assert problem.notes == ()
    assert (
        (problem.rising, problem.falling)
        == (("a", "c"), ("b", "d"))
        == (problem.dual().falling, problem.dual().rising)
    )


def test_blocks_are_aligned_too():
    a, b, c, d = blocks(FOUR, RATES)
    up, down = ["a", "c"], ["b", "d"]
    frames = (
        pd.DataFrame(a, up, up),
        pd.DataFrame(b, up, down).iloc[::-1, ::-1],
        c,
        pd.DataFrame(d, down, down),
    )
    problem = MatrixProblem(*frames)
    assert np.array_equal(problem.B, b)
    assert problem.rising is None


@pytest.mark.parametrize(
    ("q", "index"), [(pd.DataFrame(FOUR), NAMES), (Q, None), (pd.DataFrame(FOUR), [1, 2, 3, 4])]
)
def test_without_names_on_one_side_positions_decide(q, index):
    problem = MatrixProblem.from_generator(q, pd.Series(RATES, index), KILLING)
    assert np.array_equal(solve(problem).X, EXPECTED)
    assert problem.notes == ()


@pytest.mark.parametrize(
    ("q", "index", "cause"),
    [
        (pd.DataFrame(FOUR), [3, 2, 1, 0], "permuted"),
        (Q, list("abcx"), "'x' is missing"),
        (Q, list("aabb"), "not those of"),
        (pd.DataFrame(FOUR, list("aabb"), list("aabb")), None, "two states have the name 'a'"),
    ],
)
def test_labels_that_may_disagree_with_the_positions_are_refused(q, index, cause):
    with pytest.raises(InputError, match=cause):
        MatrixProblem.from_generator(q, pd.Series(RATES, index), KILLING)


def test_labels_are_compared_in_one_unicode_form():
    names = ["\u00c4", "\u00d6", "c", "d"]
    by_name = pd.Series(RATES, ["A\u0308", "O\u0308", "c", "d"]).iloc[::-1]
    problem = MatrixProblem.from_generator(pd.DataFrame(FOUR, names, names), by_name, KILLING)
    assert np.array_equal(solve(problem).X, EXPECTED)


def test_a_masked_entry_is_refused():
    with pytest.raises(InputError, match="A has masked entries"):
        MatrixProblem(np.ma.masked_array([[3.0]], [[True]]), [[1]], [[2]], [[3]])
    assert MatrixProblem(np.ma.masked_array([[3.0]], [[False]]), [[1]], [[2]], [[3]]).shape == (1, 1)


def test_the_null_vectors_are_read_only():
    link = MatrixProblem.from_generator([[-1, 1, 0], [2, -3, 1], [0, 4, -4]], [-2, 0.5, 3])
    for problem in (link, pickle.loads(pickle.dumps(link))):
        assert (problem.left.flags.writeable, problem.right.flags.writeable) == (False, False)


def test_a_missing_value_is_named():
    with pytest.raises(InputError, match="nan in row 1, column 2"):
        MatrixProblem.from_generator(Q, pd.Series([1, None, 1, -1], dtype="Int64"))


MEANT = np.array([[-1.235, 0.617, 0.617], [0.512, -1.024, 0.512], [0.333, 0.667, -1.000]])


@pytest.mark.parametrize("suffix", ["npz", "mat"])
@pytest.mark.parametrize("singular", ["yes", "no"])
@pytest.mark.parametrize("as_q", [True, False])
def test_a_loaded_problem_is_the_one_that_was_solved(nare, as_q, singular, suffix):
    arrays = (
        {"Q": MEANT, "rates": [-1, -1, 1]}
        if as_q
        else dict(zip("ABCD", blocks(MEANT, [-1, -1, 1]), strict=True))
    )
    np.savez("m.npz", **arrays | ({"killing": 1e-20} if as_q else {}))
    nare.inside("solve", "--matrices", "m.npz", "--singular", singular, "--save", f"x.{suffix}")
    saved, original = load(f"x.{suffix}"), MatrixProblem.from_file("m.npz", singular=singular)
    again = solve(saved.problem)
    assert np.array_equal(again.X, saved.X)
    assert again.warning == saved.warning
    assert saved.problem.digest == original.digest
    assert saved.problem.read_as("no").digest == original.read_as("no").digest


def test_what_is_no_problem_is_refused():
    for arguments in (["queue.npz"], [FOUR, RATES]):
        with pytest.raises(InputError, match=r"from_file.*from_generator"):
            solve(*arguments)


def test_a_mask_is_kept():
    values = h_function(np.ma.masked_less([0.5, -1.0], 0), np.ma.masked_invalid([[0.9], [np.nan]]))
    assert values.mask.tolist() == [[False, True], [True, True]]
    assert values[0, 0] == h_function(0.5, 0.9)


@pytest.mark.parametrize(
    ("q", "net"),
    [
        ("         State 1  State 2\nState 1       -1        1\nState 2        2       -2\n", "1\n-1\n"),
        (
            "        State 1 State 2\nState 1    -1.0     1.0\nState 2     2.0    -2.0\n",
            "State 2 -1\nState 1  1\n",
        ),
        ("           at rest going up\ngoing up  1 -1\nat rest  -2  2\n", "1 -1\n"),
    ],
)
def test_columns_whose_labels_have_spaces(nare, q, net):
    nare.config(q, "Q.txt")
    nare.config(net, "rates.txt")
    problem = MatrixProblem.from_file(".")
    assert_close(solve(problem).X, 0.5, rel=1e-14)
    assert problem.rising in (("State 1",), ("going up",))


def test_a_rate_that_rounding_has_made_negative_is_zero():
    q = np.array([[-1, 1, -2.6e-16], [1, -2, 1], [0, 2, -2]])
    exact = solve(MatrixProblem.from_generator(q.round(), [1, -1, -1])).X
    for problem in (MatrixProblem.from_generator(q, [1, -1, -1]), MatrixProblem(*blocks(q, [1, -1, -1]))):
        assert np.array_equal(solve(problem).X, exact)
    with pytest.raises(InputError, match="set it to 0"):
        MatrixProblem.from_generator(q * [1, 1, 1e3], [1, -1, -1])


def test_plain_hdf5_is_refused_only_if_both_orders_give_an_equation(tmp_path):
    with h5py.File(tmp_path / "m.h5", "w") as file:
        file["Q"], file["rates"] = FOUR, RATES
    assert (
        MatrixProblem.from_file(tmp_path / "m.h5").digest == MatrixProblem.from_generator(FOUR, RATES).digest
    )
    with h5py.File(tmp_path / "m.h5", "w") as file:
        file["A"], file["B"], file["C"], file["D"] = 9 * np.eye(2), [[1, 2], [0, 1]], np.eye(2), 9 * np.eye(2)
    with pytest.raises(InputError, match="by rows"):
        MatrixProblem.from_file(tmp_path / "m.h5")


def test_a_net_rate_that_may_be_rounding_is_named():
    problem = MatrixProblem.from_generator(sources(20, 0.5, 0)[0], np.arange(21) * 0.1 - 0.7)
    assert problem.shape == (14, 7)
    assert "state 8 (at position 7) has the net rate 1.1e-16" in problem.notes[0]
