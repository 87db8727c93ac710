# Right: undefined at (0,0), which is 0/0; the infimum 0 is not attained.
variables:
  x: [0,5]
  y: [0,5]
minimize: (x/y)*y + y
start: [1,1]
