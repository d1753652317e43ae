import math

import numpy as np
import pytest
import scipy.io

from nare_cli import InputError, Quadrature, TooLargeError, TransportProblem
from nare_cli.files.digest import digest
from nare_cli.files.tables import numbers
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
        "x,omega\n0.875,0.25\n0.5,0.375\n0.125,0.375\n",
        "c,omega\n0.25,0.875\n0.375,0.5\n0.375,0.125\n",
        "3\n0.875 0.25\n0.5 0.375\n0.125 0.375\n",
        "3\nx;w\n0,875;0,25\n0,5;0,375\n0,125;0,375\n",
        "0.875 0.5 0.125\n0.25 0.375 0.375\n",
        "3\n0.875 0.5 0.125\n0.25 0.375 0.375\n",
        "weights,0.25,0.375,0.375\nnodes,0.875,0.5,0.125\n",
        "8.75*^-1 0.25\n0.5 3.75`20.*^-1\n0.125 0.375\n",
        "{{0.875, 0.25}, {0.5, 0.375},\n {0.125, 0.375}}",
    ],
)
def test_as_people_save_them(tmp_path, content):
    problem = read(tmp_path, content)
    assert (problem.omega.tolist(), problem.weights.tolist()) == ([0.875, 0.5, 0.125], [0.25, 0.375, 0.375])


def test_two_rows(tmp_path):
    assert read(tmp_path, "0.1 0.2 0.3 0.4\n0.25 0.25 0.25 0.25\n").omega.tolist() == [0.4, 0.3, 0.2, 0.1]


def test_rounded_weights_are_rescaled_with_a_note(tmp_path):
    problem = read(tmp_path, "0.2,0.3333\n0.5,0.3333\n0.8,0.3333\n")
    assert problem.weights == close(1 / 3, rel=1e-15)
    assert "rescaled" in problem.notes[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("0.2,0.5\n0.7,0.4\n", "sum to 0.9"),
        ("0.2,0.50000000\n0.7,0.49990000\n", "sum to 0.9999"),
        ("0.2,0.3333\n0.5,0.3333\n0.8,0.3331\n", "sum to 0.9997"),  # three half units explain 0.00015
        ("x,w\n0.2,0.5\n\n1.7,0.5\n", "line 4: the node 1.7"),
        ("0.2,0.5\n0.2,0.5\n", "line 2: the node 0.2 repeats line 1"),
        ("n/a,0.5\n0.7,0.5\n", "line 1, column 1: 'n/a'"),
        ("#DIV/0!,0.5\n0.7,0.5\n", "line 1, column 1"),
        ("0.2,0.5\n0.7\n", "line 2: 1 values"),
        ("0,2,0,5\n0,7,0,5\n0,1,0,1\n", "semicolons"),
        ("0,2;0,5\n0.7;0,5\n", "one decimal mark"),
        ("0,0.25\n0.5,0.5\n1,0.25\n", "a node at 0 makes delta"),
        ("-0.5,1\n0.5,1\n", r"Map a rule on \[-1, 1\]"),
        ("0.2,1\n0.7,1\n", "must be halved"),
        ("4\n0.2,0.5\n0.7,0.5\n", "announces 4 nodes, but 2 follow"),
        ("x,w\n,0.25\n0.5,0.375\n0.1,0.375\n", "line 2, column 1: the cell is empty"),
        ("x,w\n", "no row of numbers"),
        ("", "empty"),
        (b"PK\3\4\0\0\0\1binary" + bytes(range(256)), "binary"),
    ],
)
def test_refusals_name_the_row_and_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


def test_archives_through_the_command(nare):
    x, w = np.array([0.875, 0.5, 0.125]), np.array([0.25, 0.375, 0.375])
    np.savez("named.npz", weights=w, nodes=x, c=0.9)
    np.savez("unnamed.npz", x, w)
    np.save("both.npy", [x, w])
    scipy.io.savemat("workspace.mat", {"x": x, "w": w, "c": 0.9, "n": 3})
    scipy.io.savemat("struct.mat", {"rule": {"omega": x[:, None], "c": w}})
    np.savetxt("plain.txt", np.transpose([x, w]))
    names = "plain.txt named.npz unnamed.npz both.npy workspace.mat struct.mat"
    rows = nare.json("run", nare.config(f"quadrature: [{', '.join(names.split())}]"))
    assert len({row["case"] for row in rows}) == 1
    np.savez("vague.npz", a=x, b=w, d=w)
    assert "'nodes' and 'weights'" in nare.refused("solve", "--quadrature", "vague.npz")


LARGE = TransportProblem(4000)


@pytest.mark.parametrize(
    ("head", "line", "by_numpy"),
    [
        ("", "{x!r} {w!r}\n", True),
        ("\ufeff# a rule\r\nnode,weight\r\n", "{x!r}, {w!r}\r\n", True),
        ('"","x","w"\n', '"{k}",{x!r},{w!r}\n', True),
        ("4000\n", "{x!r}\t{w!r}\n\n", True),
        ("", "{x!r};{w!r} # remark\n", False),
    ],
)
def test_a_large_file_gives_the_same_rule_by_either_reader(tmp_path, monkeypatch, head, line, by_numpy):
    pairs = zip(LARGE.omega.tolist(), LARGE.weights.tolist(), strict=True)
    lines = [line.format(k=k, x=x, w=w) for k, (x, w) in enumerate(pairs)]
    with monkeypatch.context() as patch:
        if by_numpy:
            patch.setattr(numbers, "read_text", None)
        assert (
            read(tmp_path, head + "".join(lines)).rule.digest == Quadrature(LARGE.omega, LARGE.weights).digest
        )
    number = head.count("\n") + 3000 * line.count("\n") + 1
    for bad, cause in ((1.5, "the node 1.5"), (math.nan, "not a finite number")):
        lines[3000] = line.format(k=3000, x=bad, w=1e-9)
        with pytest.raises(InputError, match=f"line {number}.*{cause}"):
            read(tmp_path, head + "".join(lines))


def test_size_and_memory_are_checked_before_parsing(nare, monkeypatch):
    with open("huge.txt", "wb") as file:
        file.truncate(numbers.MAX_BYTES + 1)
    assert "larger than the limit" in nare.refused("solve", "--quadrature", "huge.txt")
    monkeypatch.setattr("nare_cli.base.memory.available", lambda: 1e6)
    with pytest.raises(TooLargeError, match="reading"):
        read(nare.folder, "0,5;0,5\n" * 400_000)


def test_the_fingerprint_owes_nothing_to_the_order_of_summation(rng):
    nodes, weights = np.sort(rng.random(20_000))[::-1], rng.dirichlet(np.ones(20_000))
    rule = Quadrature(nodes, weights)
    assert rule.digest == digest(nodes.tobytes(), (weights / math.fsum(weights)).tobytes())


@pytest.mark.parametrize("names", [("gauss_x.txt", "gauss_w.txt"), ("nodes2.csv", "weights2.csv")])
@pytest.mark.parametrize("separator", ["\n", " "])
def test_a_rule_in_two_files(nare, names, separator):
    nare.config(f"0.25{separator}0.75", names[0])
    nare.config(f"0.375{separator}0.625", names[1])
    nare.config("0.25 0.375\n0.75 0.625", "whole.txt")
    [whole] = nare.json("solve", "--quadrature", "whole.txt")
    for given, other in (names, names[::-1]):
        result = nare.inside("solve", "--quadrature", given, "--format", "json")
        assert whole["problem_id"] in result.stdout
        assert f"read from {other}" in result.stderr
    nare.config("0.5\n0.25\n0.25", names[1])
    assert "has 2 nodes, but" in nare.refused("solve", "--quadrature", names[0])
