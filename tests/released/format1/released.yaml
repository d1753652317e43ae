x-shifted: &shifted {method: [sda, fast], shift: double}
cases:
  - {n: 8, c: 1-1e-14, label: "=a, b", <<: *shifted}
  - {n: 4 to 8 by 4, method: si, max_iter: 5}
  - {quadrature: rule.csv, α: 0.5, tol: n^2*1d-12}
