# What shifts gain as c approaches 1.
n: 64
alpha: 0
method: [sda, newton, si]
shift: [none, single, double]
c: [1-1e-2, 1-1e-4, 1-1e-6, 1-1e-8, 1-1e-10, 1-1e-12, 1-1e-14]
table:
  rows: c
  columns: [method, shift]
  cells: iterations
