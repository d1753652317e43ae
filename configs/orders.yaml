# The point of Chiang and Lin's paper: in the critical case, a shift turns order 1 into order 2.
n: 64
cases:
  - {alpha: 0, c: 1}
  - {alpha: 1e-3, c: 0.999}
method: [sda, newton]
shift: [none, double]
table:
  sections: [alpha, c]
  rows: [method, shift]
  cells: {iterations: iterations, rate: observed_rate, order: observed_order, error: error}
  marks: warning
