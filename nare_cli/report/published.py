"""Table 1 of Chiang and Lin, "The Shifting Technique for Solving a Nonsymmetric Algebraic Riccati Equation".

For display and tests only. No computation reads it.
"""

STEP_LIMIT = 10_000

_SIZES = (32, 64, 128, 256)
_COLUMNS: dict[tuple[str, str], list[tuple[float, int] | None]] = {
    ("sda", "none"): [(9.7e-14, 27), (4.2e-13, 27), (1.7e-12, 27), (6.8e-12, 27)],
    ("sda", "single"): [(4.5e-15, 11), (1.6e-14, 12), (4.2e-14, 13), (1.2e-13, 14)],
    ("sda", "double"): [(7.4e-15, 11), (1.9e-14, 12), (6.1e-14, 13), (1.4e-13, 14)],
    ("si", "none"): [None] * 4,
    ("si", "single"): [(2.4e-13, 164), (1.0e-12, 154), (4.0e-12, 145), (1.6e-11, 136)],
    ("si", "double"): [(2.9e-13, 40), (1.3e-12, 38), (5.4e-12, 36), (2.2e-11, 34)],
}

# (method, shift, n) -> (residual, iterations), or None where the step limit was reached.
TABLE1 = {
    (*column, n): cell for column, cells in _COLUMNS.items() for n, cell in zip(_SIZES, cells, strict=True)
}
