# The rate that theory predicts for simple iteration, beside the observed one, under Chiang and Lin's shifts.
n: [32, 64, 128]
method: si
shift: [none, single, double]
stop: step
tolerance: 1e-12
theory: true
table:
  rows: [n, shift]
  cells: {iterations: iterations, predicted: predicted_rate, observed: observed_rate, flops: flops}
  marks: none
