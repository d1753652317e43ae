# Table 1 of Chiang and Lin. docs/table1.md explains where it departs from the paper's text.
# 'nare run table1-stated' uses the single shift that the text states.
layout: paper
published: published/table1.csv
caption: >
  Table 1 of Chiang and Lin, reproduced. The single shifts, η = 1/ω₁ for SDA and η = ω₁/2 for SI,
  are inferred from the published counts, and the authors have not confirmed them; their text
  states η = 1/(2ω₁). The double shift is η = −ξ = 1/(2ω₁).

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
