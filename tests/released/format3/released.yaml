history: true
tolerance: 1e-6
stop: error
tex: true
caption: Three problems of order $n$
cases:
  - {label: ring, problem: "mine.py:ring", n: 4, parameters: {coupling: 0.5}}
  - {label: singular, problem: circulant-singular, n: 4, parameters: {xi: 2}}
  - {label: queue, problem: on-off, parameters: {sources: 3, load: 0.4}}
variants:
  - {label: Mine, method: "mine.py:richardson", options: {weight: 0.9}, max_iter: 20}
  - {label: ADDA, method: adda}
  - {label: Newton, method: newton}
  - {label: ALI, method: ali}
table:
  rows: case_label
  columns: label
  cells: {IT: iterations}
