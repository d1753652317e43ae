# Time and error against n in the critical case.
# Draw it with: nare plot results/scaling.csv --kind time (or error)
cases:
  - {method: sda, shift: double, n: 32 to 1024 times 2}
  - {method: si, shift: double, n: 32 to 4096 times 2}
  - {method: explicit, n: 32 to 8192 times 2}
  - {method: fast, n: [32 to 8192 times 2, 32768, 1e5, 1e6, 1e7]}
