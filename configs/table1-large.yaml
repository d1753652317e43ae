# The six columns of Chiang and Lin's table, carried from 2^10 to 2^20 nodes by the compressed kernel.
layout: paper
caption: >
  The shifts are those of table1. Its tolerance n^2*eps would reach 2e-4 here, so this
  table uses 1e-10.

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
