# Table 1 of Chiang and Lin. docs/table1.md explains where it departs from the paper's text.
layout: paper
caption: >
  The two single-shift eta are inferred from the published counts, and the authors
  have not confirmed them: 1/omega1 for SDA and omega1/2 for SI. The text states
  1/(2*omega1); 'nare run table1-stated' uses that.

n: [32, 64, 128, 256]
alpha: 0
c: 1
tolerance: n^2*eps
max_iter: 10000
cases:
  - {method: sda, shift: none}
  - {method: sda, eta: 1/omega1}
  - {method: sda, eta: 1/(2*omega1), xi: -1/(2*omega1)}
  - {method: si, shift: none}
  - {method: si, eta: omega1/2}
  - {method: si, eta: 1/(2*omega1), xi: -1/(2*omega1)}
