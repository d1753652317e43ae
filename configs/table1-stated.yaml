# Table 1 of Chiang and Lin, with the single shift that the paper's text states.
layout: paper
caption: >
  The single shift is eta = 1/(2*omega1), as the text states. 'nare run table1' uses
  the inferred values that give the published counts.

n: [32, 64, 128, 256]
alpha: 0
c: 1
tolerance: n^2*eps
max_iter: 10000
method: [sda, si]
cases:
  - {shift: none}
  - {eta: 1/(2*omega1)}
  - {eta: 1/(2*omega1), xi: -1/(2*omega1)}
