# Time and error against n in the critical case, with both kernels.
# Draw it with: nare plot results/scaling.csv (and --y error)
cases:
  - {method: sda, shift: double, kernel: dense, n: 32 to 1024 times 2}
  - {method: sda, shift: double, kernel: compressed, n: &large [32 to 8192 times 2, 32768, 1e5, 1e6]}
  - {method: si, shift: double, kernel: dense, n: 32 to 4096 times 2}
  - {method: si, shift: double, kernel: compressed, n: *large}
  - {method: explicit, n: 32 to 8192 times 2}
  - {method: fast, n: [32 to 8192 times 2, 32768, 1e5, 1e6, 1e7]}
table:
  rows: n
  columns: [method, shift, kernel]
  cells: seconds
