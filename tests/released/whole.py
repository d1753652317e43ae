"""Comparing today's rows with a file that a release wrote."""

import csv


def as_written(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def assert_whole(rows, path):
    """Every cell that the release wrote is still there, in its place."""
    released = as_written(path)
    assert len(rows) >= len(released)
    for row, old in zip(rows, released, strict=False):
        assert list(row.items())[: len(old)] == list(old.items())
