# Iterations over a grid of shifts in the critical case. Inadmissible points are skipped.
# Draw it with: nare plot results/shift-region.csv
n: 32
eta: {from: 0, to: 1/omega1, points: 11}
xi: {from: 0, to: -1/omega1, points: 11}
cases:
  - {method: sda}
  # Where xi = -eta, SI's residual is the square of its error, and stopping on it would
  # make that diagonal look best.
  - {method: si, stop: step}
table:
  rows: [method, stop, xi]
  columns: eta
  cells: iterations
