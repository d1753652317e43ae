"""Random labelled queues, as NumPy, pandas and the csv module write them."""

import csv
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import given, settings, strategies as st

from nare_cli.files.matrices import read_matrices
from tests.general.models import generator

PLAIN = ["idle", "steady", "burst", "S1", "S10", "S2", "é", "NA", "0-30", "+", "1st"]
AWKWARD = [*PLAIN, "#1", "%up", "very low", "State 1", "(0, 1)", "c;d", "e|f", "0", "7", "0.5", ">90"]
NUMBERS = ["0", "1", "2", "3", "4", "10", "25"]


def by_numpy(path, values, down, across, separator, form):
    np.savetxt(path, values, form, separator, header=separator.join(across if values.ndim == 2 else down))


def by_pandas(path, values, down, across, separator, form):
    frame = pd.DataFrame(values, down, across) if values.ndim == 2 else pd.Series(values, down, name="rate")
    frame.to_csv(path, sep=separator, float_format=form)


def by_csv(path, values, down, across, separator, form):
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, delimiter=separator)
        writer.writerow(["state", *(across if values.ndim == 2 else ["rate"])])
        for name, row in zip(down, values.reshape(len(down), -1), strict=True):
            writer.writerow([name, *(form % x for x in row)])


WRITERS = st.sampled_from([by_numpy, by_pandas, by_csv])
SEPARATORS = st.sampled_from(",;\t |")


@settings(max_examples=200)
@given(WRITERS, WRITERS, SEPARATORS, SEPARATORS, st.integers(6, 17), st.sampled_from("ge"), st.data())
def test_each_gives_the_arrays_that_were_written(of_q, of_rates, in_q, in_rates, digits, style, data):
    # savetxt quotes nothing, so its names cannot hold a separator.
    pool = data.draw(st.sampled_from([NUMBERS, PLAIN if by_numpy in (of_q, of_rates) else AWKWARD]))
    names = np.array(data.draw(st.lists(st.sampled_from(pool), min_size=2, max_size=6, unique=True)))
    rng, size = np.random.default_rng(data.draw(st.integers(0, 10**6))), len(names)
    form = f"%.{digits - (style == 'e')}{style}"
    rounded = np.vectorize(lambda x: float(form % x))
    q = rounded(generator(rng.random((size, size)) * 10 ** rng.uniform(-4, 4, (size, size))))
    rates = rounded(rng.normal(size=size))
    columns = np.arange(size) if of_q is by_numpy else rng.permutation(size)
    order = rng.permutation(size)

    with tempfile.TemporaryDirectory() as folder:
        of_q(Path(folder, "Q.csv"), q[:, columns], names, names[columns], in_q, form)
        of_rates(Path(folder, "rates.csv"), rates[order], names[order], None, in_rates, form)
        found = read_matrices(folder)
    assert found.arrays["Q"].tolist() == q.tolist()
    assert found.arrays["rates"].ravel().tolist() == rates.tolist()
    assert list(found.states or map(str, range(size))) == names.tolist()
    assert not found.notes
