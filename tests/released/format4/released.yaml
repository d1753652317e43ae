n: 8
c: [0.5, 0.9]
history: true
published: paper.csv
variants:
  - {label: SOR, method: "mine.py:sor", options: {weight: [1.0, 1.1]}}
  - {label: NBJ, method: nbj}
table:
  rows: c
  columns: label
  cells: {IT: iterations}
  best_over: weight
  baseline: NBJ
  width: 8.4cm
