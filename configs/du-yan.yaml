# Du and Yan's table for SORALI (AIMS Math. 8, 2023, 19876-19891). docs/replays.md has the details.
# Their last line is outside the M-matrix theory: nare run du-yan --unchecked --set n=900
caption: >
  SORALI on the block tridiagonal problem, beside Du and Yan's figures. The weight ω = 0.25 is inferred
  from their counts, and the authors have not confirmed it.
published: published/du-yan.csv

problem: block-tridiagonal
n: [64, 100, 225]
method: mali
options: {weight: 0.25}
residual: terms
tolerance: 1e-12
table:
  rows: n
  cells: [iterations, "residual:.4e", error]
