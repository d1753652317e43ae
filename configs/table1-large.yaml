# The six columns of Chiang and Lin's table, carried from 2^10 to 2^20 nodes by the compressed kernel.
# Their tolerance n^2*eps would reach 2e-4 here, so this table uses 1e-10.
layout: paper
caption: >
  The six columns of Chiang and Lin's Table 1 at large n. The single shift is η = 1/ω₁ for SDA and
  η = ω₁/2 for SI, and the double shift is η = −ξ = 1/(2ω₁).

n: 1024 to 2^20 times 4
alpha: 0
c: 1
tolerance: 1e-10
max_iter: 10000
cases:
  - {method: sda, shift: none}
  - {method: sda, eta: 1/omega1}
  - {method: sda, eta: 1/(2*omega1), xi: -1/(2*omega1)}
  - {method: si, shift: none}
  - {method: si, eta: omega1/2}
  - {method: si, eta: 1/(2*omega1), xi: -1/(2*omega1)}
