# Right: f=300 at x=177.7 (by hand).
variables:
  x: [0, 200]
maximize: x/(1+exp(x-100)) + 300*exp(-(x-177.7)^2*400)
