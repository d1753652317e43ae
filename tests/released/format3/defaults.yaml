cases:
  - {problem: [bean, two-by-two], method: [null, adda, fp, ali]}
  - {problem: random, n: 40, parameters: {diagonal: [0, 1]}}
  - {problem: circulant, n: 8, method: [null, newton]}
  - {n: [8, 300], c: 0.9, method: [null, sda, anderson, rre], tolerance: [null, n*eps]}
