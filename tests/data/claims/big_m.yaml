# Right answer: f = 59, with y = (1, 0, 0) and q = (9, 0, 0), by enumerating the 8 choices of y.
let: {M: 1e7, fix: [50, 30, 40], unit: [1, 4, 2], cap: [20, 20, 6]}
variables:
  q[1..3]: [0, cap]
  y[1..3]: {type: binary}
minimize: dot(fix, y) + dot(unit, q)
subject_to:
  - sum(q) >= 9
  - q <= M*y
