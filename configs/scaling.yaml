# Time and error against n in the critical case, with both kernels.
# Draw it with: nare plot results/scaling.csv (and --y error)
x-shifted: &shifted {shift: double}

cases:
  - {method: sda, <<: *shifted, kernel: dense, n: 64 to 1024 times 4}
  - {method: sda, <<: *shifted, kernel: compressed, n: 64 to 2^20 times 4}
  - {method: si, <<: *shifted, kernel: dense, n: 64 to 4096 times 4}
  - {method: si, <<: *shifted, kernel: compressed, n: 64 to 2^20 times 4}
  - {method: explicit, n: 64 to 4096 times 4}
  - {method: fast, n: 64 to 2^22 times 4}
