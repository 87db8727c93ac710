# Right: feasible, f=272 at (61,67,71,73), four primes (by hand).
variables: {a: [30, 100], b: [30, 100], c: [30, 100], d: [30, 100]}
integer: [a, b, c, d]
minimize: a + b + c + d
subject_to: ['a*b*c*d == 61*67*71*73', 'tanh(a) + tanh(b) >= 1']
