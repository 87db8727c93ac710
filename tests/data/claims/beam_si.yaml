# Right answer: 7.021253 at b = 0.0172668, h = 3b; closed form.
variables: {b: [0.005, 0.1], h: [0.005, 0.1]}
minimize: 7850*b*h
subject_to: [b*h^3/12 >= 2e-7, h <= 3*b]
