cases:
  - {problem: bean, parameters: {example: [1, 2, 3]}, method: [null, adda, triplet]}
  - {matrices: queue}
  - {problem: two-by-two, reference: proved}
  - {n: 8, method: [sda, anderson, explicit]}
