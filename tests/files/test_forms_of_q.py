"""A generator with blank zeros, as a list of transitions, and beside an R."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import savemat

from nare_cli import InputError, MatrixProblem, queue_level, solve
from tests.compare import assert_close, close
from tests.files.queue import NAMED_Q, NAMED_RATES, NAMES, RATES, TAIL, Q, folder
from tests.general.models import generator

PLAIN_RATES = "-2\n0.5\n3"


def assert_is_the_queue(problem):
    assert queue_level(problem).tail(1) == close(TAIL, rel=1e-13)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    ("q", "rates"),
    [
        (NAMED_Q.replace(",0", ","), NAMED_RATES),
        ("My queue,,,\n" + NAMED_Q.replace(",0", ",") + ",,,\n", NAMED_RATES),
        ("-1,1,\n2,-3,1\n,4,-4", PLAIN_RATES),
        (",0,1,2\n0,-1,1,\n1,2,-3,1\n2,,4,-4", PLAIN_RATES),
        ("-1,1,,idle\n2,-3,1,steady\n,4,-4,burst", NAMED_RATES),
    ],
)
def test_blank_zeros_are_read(tmp_path, separator, q, rates):
    problem = folder(tmp_path, Q=q.replace(",", separator), rates=rates)
    assert_is_the_queue(problem)
    assert problem.notes == ()


def test_also_in_rounded_rows_and_for_an_absorbing_state(tmp_path):
    q = ",a,b,c,d\na,-0.6667,0.3333,0.3333,\nb,,-1,0.5,0.5\nc,1,,-1,\nd,,,,"
    assert folder(tmp_path, Q=q, rates="a,1\nb,-1\nc,1\nd,-1").shape == (2, 2)


@pytest.mark.parametrize(
    ("q", "cause"),
    [
        ("-1,1,\n2,-3,1\n,4,-5", "line 3, column 1: the cell is empty"),
        ("-1000,999,\n2,-3,1\n0,4,-4", "line 1, column 3: the cell is empty"),
        ("-1,1,\n2,-4,1\n0,4,-4", "line 1, column 3: the cell is empty.*line 2 does not"),
        ("-1,1\n2,-3,1\n0,4,-4", "line 2: 3 values, but line 1 has 2"),  # which one is lacking is not known
    ],
)
def test_otherwise_the_empty_cell_is_named(tmp_path, q, cause):
    with pytest.raises(InputError, match=cause):
        folder(tmp_path, Q=q, rates=PLAIN_RATES)


def test_an_empty_cell_at_the_end_of_a_block_is_named_too(tmp_path):
    with pytest.raises(InputError, match=r"A.csv, line 1, column 2: the cell is empty"):
        folder(tmp_path, A="3.5,\n-1,3", B="1\n1", C="1,1", D="3")


def transitions(names):
    return pd.DataFrame(
        [(names[i], names[j], Q[i, j]) for i, j in np.argwhere(Q > 0)], columns=["from", "to", "rate"]
    )


@pytest.mark.parametrize("names", [NAMES, [0, 1, 2], [30, 10, 20], ["#1", "NA", "a b"]])
@pytest.mark.parametrize(
    "how", [{"index": False}, {}, {"sep": ";", "decimal": ","}, {"sep": " ", "index": False}]
)
def test_a_list_of_transitions_takes_the_order_of_the_rates(tmp_path, names, how):
    transitions(names)[["rate", "from", "to"] if how else ["from", "to", "rate"]].to_csv(
        tmp_path / "Q.csv", **how
    )
    order = [2, 0, 1]
    pd.DataFrame({"state": names, "rate": RATES}).take(order).to_csv(tmp_path / "rates.csv", index=False)
    problem = MatrixProblem.from_file(tmp_path)
    assert problem.digest == MatrixProblem.from_generator(Q[np.ix_(order, order)], RATES[order]).digest
    assert (problem.rising, problem.notes) == ((str(names[2]), str(names[1])), ())


@pytest.mark.parametrize("first", [0, 1])
def test_numbered_states_need_no_names_in_the_rates(tmp_path, first):
    np.savetxt(tmp_path / "Q.txt", transitions(range(first, first + 3)), fmt="%g", header="from to rate")
    assert_is_the_queue(folder(tmp_path, rates=PLAIN_RATES))
    assert folder(tmp_path, rates=PLAIN_RATES).notes == ()


def test_the_diagonal_follows_exactly_and_a_long_list_is_read(tmp_path, rng):
    q = rng.random((70, 70)).round(3)
    np.fill_diagonal(q, 0)
    lines = "".join(f"{i + 1},{j + 1},{q[i, j]:.3f}     \n" for i, j in np.argwhere(q))
    problem = folder(tmp_path, Q="from,to,rate\n" + lines, rates="1\n-2\n" * 35)
    assert (problem.regime, problem.notes) == ("positive recurrent", ())


LIST = "from,to,rate\nidle,steady,1\nsteady,idle,2\nsteady,burst,1\n"


@pytest.mark.parametrize(
    ("rest", "note"),
    [
        ("burst,steady,1\nburst,steady,3", "line 6: the rates of a repeated transition are added"),
        ("burst,steady,4\nburst,burst,7", "line 6: a transition from a state to itself changes nothing"),
        ("burst,steady,4\nburst,burst,-4", None),
    ],
)
def test_repeats_and_loops(tmp_path, rest, note):
    problem = folder(tmp_path, Q=LIST + rest, rates=NAMED_RATES)
    assert_is_the_queue(problem)
    assert [each.partition(".csv, ")[2] for each in problem.notes] == [note] * bool(note)


@pytest.mark.parametrize(
    ("rest", "rates", "cause"),
    [
        ("burst,stedy,4", NAMED_RATES, "line 5, column 2: 'stedy' is not among"),
        ("burst,steady,-4", NAMED_RATES, "line 5, column 3: the rate '-4' must not be negative"),
        ("burst,steady,n/a", NAMED_RATES, "line 5, column 3: 'n/a' is not"),
        ("burst,,4", NAMED_RATES, "line 5, column 2: the cell is empty"),
        ("burst,steady,4,5", NAMED_RATES, "line 5: 4 cells"),
        ("burst,steady,4\nburst,burst,-5", NAMED_RATES, "line 6, column 3: '-5' is not minus the sum"),
        ("burst,steady,4", PLAIN_RATES, "does not name them"),
    ],
)
def test_a_faulty_list_is_refused(tmp_path, rest, rates, cause):
    with pytest.raises(InputError, match=cause):
        folder(tmp_path, Q=LIST + rest, rates=rates)


@pytest.mark.parametrize("r", [RATES, np.diag(RATES), sparse.diags(RATES).tocsc()])
def test_r_stands_for_the_rates_that_a_file_lacks(tmp_path, r):
    for content in (
        {"Q": Q, "R": r},
        {"model": {"Q": Q, "R": r}},
        {"Q": Q, "R": r, **dict.fromkeys("abcd", 1)},
    ):
        savemat(tmp_path / "queue.mat", content)
        assert_is_the_queue(MatrixProblem.from_file(tmp_path / "queue.mat"))


def test_but_only_then_and_only_if_it_can(tmp_path):
    np.savez(tmp_path / "both.npz", Q=Q, rates=RATES, R=-RATES)
    assert_is_the_queue(MatrixProblem.from_file(tmp_path / "both.npz"))
    np.savez(tmp_path / "full.npz", Q=Q, R=Q)
    with pytest.raises(InputError, match="rates is missing"):
        MatrixProblem.from_file(tmp_path / "full.npz")
    assert_is_the_queue(folder(tmp_path, Q=NAMED_Q, R=NAMED_RATES))


def test_a_small_entry_that_ends_in_5_does_not_hide_the_digits(tmp_path):
    q = "-1.46154,0.834154,0.627388\n0.924312,-0.954045,0.0297335\n0.313919,0.672378,-0.986296"
    problem = folder(tmp_path, Q=q, rates="1\n-2\n-2")
    assert_close(solve(problem).X, [[0.6054501496063318, 0.3945498503936681]], rel=1e-13)


def test_generators_of_six_digits_are_not_refused(rng):
    for _ in range(600):
        q = generator(rng.random((3, 3)))
        MatrixProblem.from_generator([[float(f"{x:.6g}") for x in row] for row in q], [1, -2, -2])


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("gap", ["", "NA", "NaN", "-", "#N/A"])
@pytest.mark.parametrize(
    ("q", "rates"),
    [
        (",idle,steady,burst\nidle,?,1,0\nsteady,2,?,1\nburst,0,4,?\n", NAMED_RATES),
        (",burst,idle,steady\nidle,,?,1\nsteady,1,2,?\nburst,?,,4\n", NAMED_RATES),
        ("?,1,0\n2,?,1\n0,4,?\n", PLAIN_RATES),
        (",0,1,2\n0,?,1,0\n1,2,?,1\n2,0,4,?\n", PLAIN_RATES),
    ],
)
def test_the_diagonal_may_be_left_out(tmp_path, q, rates, gap, separator):
    assert_is_the_queue(folder(tmp_path, Q=q.replace("?", gap).replace(",", separator), rates=rates))


@pytest.mark.parametrize("q", ["NA,1,0\n2,NA,NA\n0,4,NA", "0,NA,0\n2,0,NA\nNA,4,0", "NA,1,0\n2,-3,1\n0,4,NA"])
def test_no_other_cell_may_be_na(tmp_path, q):
    with pytest.raises(InputError, match="'NA' is not a finite number"):
        folder(tmp_path, Q=q, rates=PLAIN_RATES)


EDGES = "idle,steady,1\nsteady,idle,2\nsteady,burst,1\nburst,steady,4\n"


@pytest.mark.parametrize("separator", ",;\t ")
@pytest.mark.parametrize(
    "q",
    [
        EDGES,
        "source,target,weight\n" + EDGES,
        "# my chain\nvon,nach,Rate\n" + EDGES,
        "a,b,c\n" + EDGES,
        "target,source,weight\nsteady,idle,1\nidle,steady,2\nburst,steady,1\nsteady,burst,4\n",
        "k,source,target,weight\n" + "".join(f"{k},{line}\n" for k, line in enumerate(EDGES.split())),
    ],
)
def test_a_list_of_names_under_any_header_or_none(tmp_path, q, separator):
    assert_is_the_queue(folder(tmp_path, Q=q.replace(",", separator), rates=NAMED_RATES))


def test_a_list_of_numbers_needs_a_header_that_says_so(tmp_path):
    edges = "0,1,1\n1,0,2\n1,2,1\n2,1,4\n"
    assert_is_the_queue(folder(tmp_path, Q="source,target,weight\n" + edges, rates=PLAIN_RATES))
    with pytest.raises(InputError):
        folder(tmp_path, Q=edges, rates=PLAIN_RATES)


@pytest.mark.parametrize("first", ["idle,steady,n/a", "idle,steady,", "idle,steady,about 1", "idle"])
@pytest.mark.parametrize("header", ["", "a,b,c\n"])
def test_a_faulty_first_transition_is_not_taken_for_a_header(tmp_path, header, first):
    with pytest.raises(InputError, match=f"line {1 + bool(header)}"):
        folder(tmp_path, Q=header + EDGES.replace("idle,steady,1", first), rates=NAMED_RATES)
