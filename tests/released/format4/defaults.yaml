cases:
  - {problem: bean, parameters: {example: [1, 2, 3]}, method: [null, adda, triplet]}
  - {matrices: queue.npz}
  - {problem: circulant, method: [newton, mali]}
  - {problem: two-by-two, unchecked: true}
  - {n: 8, method: [sda, anderson]}
