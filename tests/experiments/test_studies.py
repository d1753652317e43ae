"""Variants, histories, the Python runner, and the analysts' page as it is written."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import nare_cli
from nare_cli import AccuracyWarning, InputError, TransportProblem, solve

DOCS = Path(__file__).parents[2] / "docs"


def test_the_analysts_page(nare):
    pytest.importorskip("matplotlib")
    page = (DOCS / "guide/own-method.md").read_text(encoding="utf-8")
    method, config, commands, python = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)
    shifted = re.findall(r"```python\n(.*?)```", (DOCS / "own-methods.md").read_text("utf-8"), re.DOTALL)[0]
    assert len(method.splitlines()) <= 10 and len(commands.splitlines()) <= 4
    nare.config(method, "mine.py")
    nare.config(config, "study.yaml")
    for line in commands.replace("\\\n", "").splitlines():
        command, _, target = line.partition(" > ")
        output = nare.inside(*shlex.split(command)[1:]).stdout
        if target:
            Path(target).write_text(output, encoding="utf-8")
    assert {row["status"] for row in nare.rows("results/study.csv")} == {"converged"}
    latex = Path("table.tex").read_text(encoding="utf-8")
    assert r"$(\alpha, c)$ &  & SOR($1.2$) & NBGS & Newton & SDA & RRE & Anderson \\" in latex
    assert latex.count("begin{tabular}") == 1 and latex.endswith("\\end{tabular}\n\\end{table}\n")
    if shutil.which("pdflatex"):
        nare.config(
            r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
            r"\input{table}\noindent\includegraphics{figure}\end{document}",
            "p.tex",
        )
        log = subprocess.run(
            ["pdflatex", "-halt-on-error", "p.tex"], capture_output=True, text=True, check=True
        )
        assert "Overfull" not in log.stdout

    names = {}
    exec(method + shifted + python, names)
    assert [row["method"] for row in names["rows"]] == ["nbgs", "relaxed"] * 2
    problem = TransportProblem(32)
    assert (
        solve(problem, names["shifted_si"], "double").iterations == solve(problem, "si", "double").iterations
    )


def test_cases_cross_with_variants(nare):
    text = "n: 8\noptions: {start: ones}\ncases: [{c: 0.5}, {c: 0.9, alpha: 0.1}]\n"
    text += "variants: [{method: anderson, options: {depth: [1, 2]}}, {method: sda, options: null}]"
    rows = nare.json("run", nare.config(text))
    variants = [("anderson", "depth=1 start=ones"), ("anderson", "depth=2 start=ones"), ("sda", None)]
    assert [(row["c"], row["method"], row["options"]) for row in rows] == [
        (c, *v) for c in (0.5, 0.9) for v in variants
    ]
    assert "'sda' has no option 'start'" in nare.refused(
        "run", nare.config(text.replace(", options: null", ""))
    )
    assert "no column 'metod'" in nare.refused("run", nare.config(text + "\ntable: {columns: metod}"))


def test_histories_of_all_cases_survive_a_resume_and_a_rerun(nare):
    text = "n: 8\nc: [0.5, 0.9]\nmethod: [sda, fast]\nshift: [none, double]\n"
    nare.inside("run", nare.config(text))
    # Only the skipped cases have no history to make up.
    assert "2 of 8" in nare.inside("run", nare.config(text + "history: true"), "--resume", "--jobs", 2).stderr
    rows, lines = nare.rows(), nare.rows("results/sweep.history.csv")
    expected = [
        (row["case"], str(k)) for row in rows if row["iterations"] for k in range(int(row["iterations"]) + 1)
    ]
    assert [(line["case"], line["iteration"]) for line in lines] == expected and float(
        lines[-1]["seconds"]
    ) > 0
    assert "8 of 8" in nare.inside("run", "sweep.yaml", "--resume").stderr
    assert nare.rows("results/sweep.history.csv") == lines
    nare.inside("run", nare.config(text))
    assert not os.path.exists("results/sweep.history.csv") and list(
        Path("results/previous").glob("*.history.csv")
    )


def test_running_from_python(nare):
    config = {"n": np.array([8, 12]), "c": (1 - 1e-14, "1-1e-14"), "method": "sda", "history": True}
    with pytest.warns(AccuracyWarning, match="far above"):
        rows = nare_cli.run(config)
    assert [row["one_minus_c"] for row in rows] == [1 - (1 - 1e-14), 1e-14] * 2 and os.listdir() == []
    assert nare_cli.run(config, out="o") == nare.json("report", "o/config.csv")
    assert os.path.exists("o/config.history.csv") and len(nare_cli.run("near-critical")) == 63
    assert nare_cli.run(Path(nare.config("n: 4")))[0]["method"] == "fast"
    with pytest.raises(InputError, match="unknown key 'nn'"):
        nare_cli.run({"nn": 8})
