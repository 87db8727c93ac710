# Right: f=-1 at x=63 (by hand: 1-2).
variables:
  x: [0, 100]
minimize: tanh(x) - 2*exp(-100*(x-63)^2)
