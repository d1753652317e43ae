# Every method and shift, in, near and far from the critical case, under one stopping rule.
n: 64
stop: residual
cases:
  - {alpha: 0, c: 1}
  - {alpha: 1e-3, c: 0.999}
  - {alpha: 0.5, c: 0.5}
variants:
  - method: [sda, adda, cr, newton, si, msi, nbj, nbgs, anderson, rre]
    shift: [none, single, double]
  - method: [triplet, explicit, fast]
table:
  rows: method
  columns: [alpha, c, shift]
  cells: iterations
