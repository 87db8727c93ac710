# Right answer: 0 at A = 3e-6, tau = 4.7e-9, by construction. The data's own sum of squares is 2.6e-11.
let:
  t: i*1e-9 for i in 0..20
  y: 3e-6*exp(-i/4.7) for i in 0..20
variables: {A: [0, null], tau: [1e-12, null]}
minimize: sum((A*exp(-t/tau) - y)^2)
start: [1e-6, 1e-9]
