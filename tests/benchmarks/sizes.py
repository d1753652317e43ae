"""The memory of large tables of the H-function, and of long histories."""

import sys
import tempfile
from pathlib import Path

from .commands import peak_memory


def h_tables():
    pairs = "import numpy as np, nare_cli; x = np.linspace(0, 1, 10**6); nare_cli.h_function(x, x.copy())"
    yield peak_memory("H at a million pairs (μ, c)", 300, "-c", pairs, program=sys.executable)


def histories():
    with tempfile.TemporaryDirectory() as folder:
        long, longer = Path(folder, "long.yaml"), Path(folder, "longer.yaml")
        long.write_text("n: 8 to 84 by 4\nmethod: si\nhistory: true")
        longer.write_text(long.read_text() + "\nmax_iter: 9991 to 10000 by 1")
        yield peak_memory("Running 200,000 lines of history", 120, "run", long, "--out", folder)
        yield peak_memory("… resuming", 120, "run", long, "--out", folder, "--resume")
        yield peak_memory("… plotting", 300, "plot", Path(folder, "long.history.csv"))
        yield peak_memory("… running ten times as many cases", 120, "run", longer, "--out", folder)
