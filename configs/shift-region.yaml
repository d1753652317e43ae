# Iterations over a grid of shifts in the critical case. Inadmissible points are skipped.
# Draw it with: nare plot results/shift-region.csv
n: 32
method: [sda, si]
eta: {from: 0, to: 1/omega1, points: 11}
xi: {from: 0, to: -1/omega1, points: 11}
