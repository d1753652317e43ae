"""A time wins only beyond the noise, and no case pays for the process's warm-up."""

import pytest

import nare_cli
from nare_cli.solving import timing
from tests.own_methods import in_place
from tests.report.rows import grid_of, row


def marked(*times, repeats=None):
    """Return which of some results are marked. Each has a time, or its least, median and largest."""
    spans = [each if isinstance(each, tuple) else (each,) * 3 for each in times]
    rows = [
        row(method=f"m{k}", seconds_min=least, seconds=median, seconds_max=most, repeats=repeats)
        for k, (least, median, most) in enumerate(spans)
    ]
    text = nare_cli.table(rows, columns="method", cells="seconds", format="markdown")
    found = [k for k, cell in enumerate(grid_of(text)[1][1:]) if "**" in cell]
    assert ("may be noise" in text) == (not found)
    return found


def test_the_rule():
    assert marked(1.0, 1.4) == marked(0.0002, 0.004) == marked(1.0, 1.1, 9.0, 9.0) == []
    assert marked(1.6, 1.0) == marked(0.02, 0.0002) == [1]
    assert marked((1e-4, 1e-4, 1.0), (2.5e-4, 3e-4, 3e-4), repeats=5) == [0]
    assert marked((1.0, 1.0, 1.0), (1.1, 3.0, 3.0), repeats=5) == []


@pytest.fixture
def runs(monkeypatch):
    """The methods that are run, in a process that has run none, and whose runs all count as short."""
    names, run_once = [], timing.drive
    monkeypatch.setattr(timing, "_WARM", set())
    monkeypatch.setattr(timing, "_SHORT_RUN", 1e9)
    monkeypatch.setattr(timing, "_AFFORDABLE", 1e9)
    timing._run_a_stand_in.cache_clear()
    monkeypatch.setattr(timing, "drive", lambda *x: names.append(x[2].settings.method.name) or run_once(*x))
    return names


def test_each_of_nares_methods_is_warmed_up_once_and_a_users_runs_only_as_asked(runs):
    nare_cli.run({"n": [8, 12], "c": 0.5, "method": ["nbgs", "nbj", in_place]})
    assert runs == ["nbgs", "nbgs", "nbj", "nbj", "_stand_in", "in_place", "nbgs", "nbj", "in_place"]
