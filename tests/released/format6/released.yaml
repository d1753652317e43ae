n: 8
c: [0.5, 0.9]
history: true
variants:
  - {label: SOR, method: "mine.py:sor", options: {weight: [1.0, 1.1]}}
  - {label: Path, method: "mine.py:by_path"}
  - {label: NBJ, method: nbj}
table:
  rows: c
  columns: label
  cells: {IT: iterations}
  best_over: weight
