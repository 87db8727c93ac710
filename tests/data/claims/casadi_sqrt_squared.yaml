# Right: h=0, f=1. f = 9.81h+(h-1)^2 rises on its domain h>=0 (by hand).
variables:
  h: [-5, 5]
let:
  v: sqrt(2*9.81*h)
minimize: v^2/2 + (h-1)^2
start: [1]
