cases:
  - {matrices: queue.npz, method: [null, adda, cr]}
  - {matrices: ../format1/queue.npz, shift: [null, single]}
  - {matrices: rounded.npz, singular: [auto, yes, no]}
  - {n: 8, c: 1-1e-20, method: [null, newton, triplet]}
  - {n: [300, 8192], method: sda, shift: double}
  - {n: 1024, c: 0.5, method: [nbgs, rre, "mine.py:relaxed"]}
  - {quadrature: rule.csv, method: nbgs, max_iter: 3, tolerance: n*eps}
