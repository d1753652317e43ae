"""What a method gets wrong becomes a failed row, with a message that is safe to print."""

import numpy as np

import nare_cli


def test_a_pair_without_columns_is_explained(nare):
    text = "import numpy as np\ndef none(p):\n    while True: yield np.zeros((p.n, 0)), np.zeros((p.n, 0))\n"
    nare.config(text, "mine.py")
    [row] = nare.json("solve", "--n", 8, "--method", "mine.py:none", code=1)
    assert row["status"] == "failed"
    assert "T ∘ (UVᵀ)" in row["message"]


def test_control_characters_in_an_exception_are_not_passed_on():
    def noisy(problem):
        yield np.zeros((8, 8))
        raise ValueError("a\x1b[31mb\x07c\x00d")

    rows = nare_cli.run({"n": 8, "method": [noisy, "sda"]})
    for text in (rows[0]["message"], nare_cli.table(rows), nare_cli.table(rows, format="latex")):
        assert not set(text) & set("\x1b\x07\x00")
    assert "ValueError: a" in rows[0]["message"]
