# Every method and shift, in, near and far from the critical case, under one stopping rule.
x-iterative: &iterative
  method: [sda, adda, newton, si, msi, nbj, nbgs]
  shift: [none, single, double]
x-direct: &direct
  method: [explicit, fast]

n: 64
stop: residual
cases:
  - {alpha: 0, c: 1, <<: *iterative}
  - {alpha: 0, c: 1, <<: *direct}
  - {alpha: 1e-3, c: 0.999, <<: *iterative}
  - {alpha: 1e-3, c: 0.999, <<: *direct}
  - {alpha: 0.5, c: 0.5, <<: *iterative}
  - {alpha: 0.5, c: 0.5, <<: *direct}
