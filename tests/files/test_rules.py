import pytest

from nare_cli import InputError, TransportProblem
from tests.compare import close


def read(tmp_path, content):
    path = tmp_path / "rule.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return TransportProblem(quadrature=path)


@pytest.mark.parametrize(
    "content",
    [
        "0.875,0.25\n0.5,0.375\n0.125,0.375\n",
        "node,weight\r\n0.5, 0.375\r\n0.125, 0.375\r\n0.875, 0.25",
        "weight,node\n0.25,0.875\n0.375,0.5\n0.375,0.125\n",
        "0.25,0.875\n0.375,0.5\n0.375,0.125\n",
        "sep=;\nKnoten;Gewicht\n0,875;0,25\n0,5;0,375\n;\n0,125;0,375\n",
        "0,875 0,25\n0,5 0,375\n0,125 0,375\n",
        '"0,875","0,25"\n"0,5","0,375"\n"0,125","0,375"\n',
        "# Stützstellen\n  8.75D-01   2.5D-01\n  5.0D-01   3.75D-01\n  1.25D-01   3.75D-01\n".encode(
            "cp1252"
        ),
        "x\tw\n0.875\t0.25\n0.5\t0.375\n0.125\t0.375\n".encode("utf-16"),
        "3-point rule\n\n,x,w\n0,0.875,0.25\n1,0.5,0.375\n2,0.125,0.375\n".encode("utf-8-sig"),
        "1 0.875 0.25\n2 0.5 0.375\n3 0.125 0.375\n",
        "x,w,remark\n0.875,0.25,checked\n0.5,0.375,\n0.125,0.375,new\n",
    ],
)
def test_as_people_save_them(tmp_path, content):
    problem = read(tmp_path, content)
    assert (problem.omega.tolist(), problem.weights.tolist()) == ([0.875, 0.5, 0.125], [0.25, 0.375, 0.375])


def test_two_rows(tmp_path):
    assert read(tmp_path, "0.1 0.2 0.3 0.4\n0.25 0.25 0.25 0.25\n").omega.tolist() == [0.4, 0.3, 0.2, 0.1]


def test_rounded_weights_are_rescaled_with_a_note(tmp_path):
    problem = read(tmp_path, "0.2,0.3333\n0.5,0.3333\n0.8,0.3333\n")
    assert problem.weights == close(1 / 3, rel=1e-15) and "rescaled" in problem.notes[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("0.2,0.5\n0.7,0.4\n", "sum to 0.9"),
        ("0.2,0.50000000\n0.7,0.49990000\n", "sum to 0.9999"),
        ("x,w\n0.2,0.5\n\n1.7,0.5\n", "line 4: the node 1.7"),
        ("0.2,0.5\n0.2,0.5\n", "line 2: the node 0.2 repeats line 1"),
        ("n/a,0.5\n0.7,0.5\n", "line 1, column 1: 'n/a'"),
        ("#DIV/0!,0.5\n0.7,0.5\n", "line 1, column 1"),
        ("0.2,0.5\n0.7\n", "line 2: 1 values"),
        ("0,2,0,5\n0,7,0,5\n0,1,0,1\n", "semicolons"),
        ("0,2;0,5\n0.7;0,5\n", "one decimal mark"),
        ("x,w\n", "no row of numbers"),
        ("", "empty"),
        (b"PK\3\4\0\0\0\1binary" + bytes(range(256)), "binary"),
    ],
)
def test_refusals_name_the_row_and_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)
