"""Comparing today's rows with a file that a release wrote."""

import csv


def as_written(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


MARKERS = ("end", "end_4", "end_5")


def assert_whole(rows, path):
    """Every cell that the release wrote is still there, but for the markers."""
    released = as_written(path)
    assert len(rows) >= len(released)
    for row, old in zip(rows, released, strict=False):
        assert not row.keys() & MARKERS
        assert {name: row[name] for name in old if name not in MARKERS} == {
            name: cell for name, cell in old.items() if name not in MARKERS
        }
