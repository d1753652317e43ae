"""Configs as people save them, ranges, overrides and limits."""

import os

import pytest

from nare_cli.experiments.planning import config, plan, ranges

CLEAN = "n: [1000, 8]\nalpha: 0.25\nmethod: sda\neta: 0.01\nxi: -0.01\ntolerance: 1.0e-12\n"
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "code page in a comment": ("# für Müller\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", " \t\r\n"),
    "capitals": CLEAN.replace("sda", "SDA").replace("method", "Method"),
    "greek": CLEAN.replace("alpha", "α").replace("eta", "η").replace("xi", "ξ"),
    "quoted": CLEAN.replace("0.25", '"0.25"').replace("8]", "'8']"),
    "1e3": CLEAN.replace("1000, ", "1e3,"),
    "unicode minus": CLEAN.replace("-", "−").replace(": ", ":\xa0"),
    "1e-12": CLEAN.replace("1.0e-12", "1e-12"),
    "fortran": CLEAN.replace("tolerance: 1.0e-12", "tol: 1d-12"),
    "anchors": "---\nbase: &b {method: si, eta: 0.01, xi: -0.01}\nn: [1000, 8]\nalpha: 0.25\n"
    "cases:\n  - <<: *b\n    method: sda\n    tolerance: 1e-12\n",
}


def cases(nare, text, *overrides):
    loaded = config.load(nare.folder / nare.config(text), overrides)
    return [case.describe() for case in plan.plan(loaded)]


def test_saved_forms_give_the_same_cases(nare):
    expected = nare.json("run", nare.config(CLEAN), "--dry-run")
    assert [(row["n"], row["tolerance"], row["shift"]) for row in expected] == [
        (n, 1e-12, "double") for n in (1000, 8)
    ]
    for name, content in SAVED.items():
        assert nare.json("run", nare.config(content), "--dry-run") == expected, name


BOMB = "x-0: &a0 [1, 1, 1]\n" + "".join(f"x-{k}: &a{k} [{f'*a{k - 1}, ' * 9}]\n" for k in range(1, 11))
BAD = [
    ("n: 8\ncases:\n\t- {c: 1}", "line 3: YAML does not allow a tab"),
    ("n: 8\nc: 0,5", "line 2: c: '0,5' has a comma"),
    ("n: 8\nalpha: [0,5]", "line 2: alpha: '0,5' may have a decimal comma"),
    ("n: 8\ncases: [{c: 0,5}]", "line 2: c: '0,5' has a decimal comma"),
    ("n: 8\nmax_iter: [10,000]", "thousands separator"),
    ("n: []", "line 1: n: is an empty list"),
    ("n: 8\ncases: []", "line 2: cases: is an empty list"),
    ("", "the file is empty"),
    ("# nothing\n---\n", "the file is empty"),
    ("n:8", "space after each colon"),
    ("n: 8\nc:", "line 2: c: has no value"),
    ("c: 1", "n: the number of nodes is missing"),
    ("n:\n  - 8\n  - 30", "line 3: n: 30 is not a multiple of 4"),
    ("n: 8\nc: .nan", "line 2: c:"),
    ("n: 8\nalpha: [0, 1]", "line 2: alpha: 1.0 is out of range"),
    ("n: 8\nmethod: sad", "line 2: method: 'sad' is unknown. Did you mean 'sda'?"),
    ("n: 8\ntolerence: 1e-9", "line 2: unknown key 'tolerence'. Did you mean 'tolerance'?"),
    ("n: 8\ncases:\n- {name: x}", "line 3: unknown key 'name'"),
    ("n: 8\nalpha: 0\nα: 0.5", "line 3: alpha: duplicate key; it is already set at line 2"),
    ("n: 8\nmethod: sda\nshift: none\neta: 0.1", "line 4: eta: contradicts"),
    ("n: 8\nmethod: sda\neta: 5", "line 3: eta: (eta, xi) = (5, 0) is outside the admissible set"),
    ("n: 8\nshift: double", "line 2: shift: a shift has no meaning"),
    ("n: [8, 1e6]\nmethod: sda\nkernel: dense", "line 1: n: sda at n = 1000000 needs about"),
    ("n: 8\n---\nn: 12", "second document"),
    ("n: !!python/object/apply:os.getpid []", "tag"),
    ("n: 8".encode("utf-16-be"), "text with NULs"),
    ("n: 8\nc: {from: 1, to: 0.5, step: 0.1}", "never leads"),
    ("n: 8\nc: {from: 0.5, to: 1}", "one of 'step'"),
    ("n: 9^9^9", "too large"),
    ("n: 8\n" + "#" * 300_000, "larger than the limit"),
    ("n: " + "[" * 5000, "nesting is deeper"),
    ("n: &a [*a]", "no complete anchor"),
    (BOMB, "aliases expanded"),
    ("n: 8\nc: 1e-9 to 1 by 1e-9", "over the limit of 100000"),
    ("n: 4 to 4000 by 4\nc: 0.001 to 1 by 0.001", "more than the limit of 100000"),
    ("n: 8\nname: ../escape", "line 2: name:"),
    ("n: 8\nname: /tmp/escape", "plain file name"),
    ("n: 8\nname: ..", "plain file name"),
    ("n: 8\nname: 'a\\b'", "plain file name"),
]


@pytest.mark.parametrize(("text", "cause"), BAD, ids=[cause for _, cause in BAD])
def test_bad_configs_are_refused_before_any_work(nare, text, cause):
    message = nare.refused("run", nare.config(text))
    assert message.startswith("Error: sweep.yaml")
    assert cause in message
    assert os.listdir() == ["sweep.yaml"]


def test_unspaced_lists_that_are_unambiguous(nare):
    assert len(cases(nare, "n: [32,64,128]\nalpha: [0,0.5]\nc: [0.5,1]\ncases: [{},{alpha: [0,1e-8]}]")) == 24


@pytest.mark.parametrize("spelling", ["n", "N", "ｎ"])
def test_an_expression_follows_n_however_it_is_spelled(nare, spelling):
    assert [case["tolerance"] for case in cases(nare, f"n: [4, 8]\ntol: {spelling}*1e-12")] == [4e-12, 8e-12]


def test_ranges(nare):
    assert ranges.expand(ranges.from_text("1 to 2 by 0.1"), {}) == [k / 10 for k in range(10, 21)]
    assert ranges.expand({"from": "1e-2", "to": "1e-14", "points": "7", "scale": "log"}, {}) == [
        float(f"1e-{k}") for k in range(2, 15, 2)
    ]
    assert ranges.expand({"from": "1", "to": "0", "step": "-0.3"}, {}) == [1, 0.7, 0.4, 0.1]
    assert [case["n"] for case in cases(nare, "n: [4, 32 to 1000 times 2]")] == [4, 32, 64, 128, 256, 512]
    grid = cases(nare, "n: [4, 8]\nmethod: si\neta: {from: 0, to: 1/omega1, points: 2}")
    assert grid[0]["eta"] == grid[2]["eta"] == 0
    assert grid[1]["eta"] > grid[3]["eta"] > 1


def test_set_overrides_everywhere_and_dry_run_writes_nothing(nare):
    nare.config("n: 8\nkernel: dense\ncases:\n- {c: 0.5, method: sda}\n- {method: si}")
    rows = nare.json("run", "sweep.yaml", "--set", "n=[100, 1000]", "--set", "c=1-1e-8", "--dry-run")
    assert [(row["n"], row["c"]) for row in rows] == [(100, 1 - 1e-8), (1000, 1 - 1e-8)] * 2
    assert rows[1]["memory_bytes"] == 100 * rows[0]["memory_bytes"]
    assert "176 MB" in nare.inside("run", "sweep.yaml", "--set", "n=1000", "--dry-run").stdout
    assert os.listdir() == ["sweep.yaml"]
    assert "--set: c:" in nare.refused("run", "sweep.yaml", "--set", "c=2")
    assert "key=value" in nare.refused("run", "sweep.yaml", "--set", "c")


@pytest.mark.parametrize("name", config.bundled())
def test_bundled_configs_are_valid(name):
    assert len(plan.plan(config.load(config.locate(name)), check_memory=False)) >= {
        "du-yan": 3,
        "orders": 8,
        "rates": 9,
    }.get(name, 24)


@pytest.mark.parametrize("factor", [2, 3, 10])
def test_a_geometric_range_reaches_its_end(factor):
    for steps in range(1, 13):
        values = ranges.expand(ranges.from_text(f"32 to {32 * factor**steps} times {factor}"), {})
        assert values == [32 * factor**k for k in range(steps + 1)]


def test_a_range_through_zero_holds_zero():
    assert ranges.expand({"from": "-1", "to": "1", "points": "7"}, {})[3] == 0


def test_a_variant_overrides_a_case_and_a_case_the_top(nare):
    found = cases(nare, "n: 4\nc: 0.1\ncases: [{}, {c: 0.2}]\nvariants: [{}, {c: 0.3}]")
    assert [case["c"] for case in found] == [0.1, 0.3, 0.2, 0.3]


def test_a_path_after_set_is_relative_to_the_working_folder(nare):
    os.mkdir("study")
    nare.config("0.25,0.5\n0.75,0.5\n", "rule.csv")
    nare.config("0.5,1\n", "study/rule.csv")
    command = ("run", nare.config("quadrature: rule.csv", "study/sweep.yaml"), "--dry-run")
    assert [nare.json(*command, *flags)[0]["n"] for flags in ((), ("--set", "quadrature=rule.csv"))] == [1, 2]


@pytest.mark.parametrize(
    "text", ["left to right", "'left to right'", "1st to 3rd", "A to Z by rows", "0 to end"]
)
def test_text_is_a_range_only_if_its_parts_are_numbers(nare, text):
    nare.config("def ordered(problem, order='any'):\n    yield", "mine.py")
    config = f"n: 4\nmethod: mine.py:ordered\noptions:\n  order: [{text}, '1 to n/2 by 1']"
    rows = nare.json("run", nare.config(config), "--dry-run")
    assert [row["options"] for row in rows] == [f'order="{x}"' for x in (text.strip("'"), 1, 2)]


@pytest.mark.parametrize(
    ("line", "is_a_list"),
    [
        ("xi: [-0.05 -0.1 -0.2]", True),
        ("xi: -0.15 -0.2", True),
        ("cases: [{xi: [-0.15 -0.2]}]", True),
        ("xi: [-0.15 - 0.2]", False),
        ("xi: -0.35\nc: 1 -0", False),
    ],
)
def test_numbers_between_spaces_are_refused_where_they_may_be_a_list(nare, line, is_a_list):
    config = nare.config("n: 8\nmethod: sda\n" + line)
    if is_a_list:
        assert "may be a sum or a list" in nare.refused("run", config)
    else:
        nare.inside("run", config)
        assert [round(float(row["xi"]), 12) for row in nare.rows()] == [-0.35]
