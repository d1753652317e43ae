# Table 1 of Chiang and Lin, with the single shift that the paper's text states.
# 'nare run table1' uses the inferred values that give the published counts.
layout: paper
caption: >
  Table 1 of Chiang and Lin, with the shifts that their text states: η = 1/(2ω₁) for the single
  shift, and η = −ξ = 1/(2ω₁) for the double one.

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
