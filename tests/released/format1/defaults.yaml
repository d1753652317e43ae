cases:
  - {matrices: queue.npz}
  - {matrices: queue.npz, method: sda, shift: none}
  - {n: [1, 2], quadrature: gauss, c: 0.5, method: [sda, nbgs]}
  - {n: 32, method: sda}
