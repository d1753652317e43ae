# The methods for general equations, unshifted, over the test problems that 'nare problems' lists.
# Draw the profile with: nare plot results/general.csv --kind profile --y seconds
caption: No method takes a shift here.
shift: none
# In the critical cases, rounding keeps unshifted methods from much less than this.
stop: error
tolerance: 1e-6
max_iter: 5000
cases:
  - {problem: bean, parameters: {example: [1, 2, 3, 4]}}
  - {problem: random, n: 50, parameters: {diagonal: [0, 1]}}
  - {problem: block-tridiagonal, n: 64}
  - {problem: circulant, n: 50}
  - {problem: circulant-singular, n: 50, parameters: {xi: [1, 10]}}
  - {problem: two-by-two, parameters: {alpha: [4.27, 6]}}
  - {problem: on-off}
method: [newton, sda, adda, cr, triplet, fp, ali]
table:
  sections: problem
  rows: [parameters, n]
  columns: method
  cells: iterations
