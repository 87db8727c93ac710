# Right answer: 0 at A = 800, tau = 1.2e-11, by construction (least_squares agrees).
let:
  t: i*2e-12 for i in 0..25
  y: 800*exp(-i/6) for i in 0..25
variables: {A: [0, null], tau: [1e-15, null]}
minimize: sum((A*exp(-t/tau) - y)^2)
start: [500, 5e-12]
