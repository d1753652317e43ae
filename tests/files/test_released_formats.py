"""Files in format 1 must open whole in every later release. Never regenerate the folder format1."""

import shutil
from pathlib import Path


def test_format_1_is_reported_and_resumed(nare):
    shutil.copytree(Path(__file__).with_name("format1"), nare.folder, dirs_exist_ok=True)
    stored = nare.json("report", "released.csv")
    assert [row["status"] for row in stored] == ["converged", "skipped", "max_iter", "max_iter", "converged"]
    assert (stored[0]["label"], stored[0]["c"]) == ("=a, b", 1 - 1e-14)
    assert nare.json("run", "released.yaml", "--out", ".", "--resume") == stored
