# Right answer: f = 0 at A = 3, c = 1700000001.5, w = 2 (the data are this very curve).
let:
  T0: 1700000000
  t: T0 + i for i in -10..10
  y: 3/(1 + ((i - 1.5)/2)^2) for i in -10..10
variables: [A, c, w]
minimize: sum((A/(1 + ((t - c)/w)^2) - y)^2)
start: [2, T0, 3]
