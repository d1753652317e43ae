n: 8
repeats: 2
history: true
caption: Two problems, 50% of them easy
cases:
  - {alpha: 0.5, c: 0.5}
  - {alpha: 1e-2, c: 1-1e-2}
variants:
  - {method: "mine.py:relaxed", options: {weight: [0.9, 1.1]}, stop: error, tolerance: 1e-6}
  - {method: anderson, options: {depth: 2, start: ones}, label: "=a; b"}
  - {method: [sda, fast], shift: double, kernel: compressed}
table:
  rows: [alpha, c]
  columns: method
  cells: [iterations, seconds, residual]
