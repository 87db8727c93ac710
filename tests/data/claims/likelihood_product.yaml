# Right answer: 1.2534e-55 at mu = 170.380, s = 5.7057; the sample's mean and deviation.
let:
  d: 170 + 8*sin(i) for i in 1..40
variables: {mu: [0, 250], s: [1, 20]}
maximize: prod(exp(-(d - mu)^2/(2*s^2))/(s*sqrt(2*pi)))
start: [100, 5]
