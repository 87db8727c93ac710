# Right answer: infeasible: the largest section gives 4.5e-8 < 2e-7; monotone.
variables: {b: [0.001, 0.02], h: [0.001, 0.03]}
minimize: b*h
subject_to: [b*h^3/12 >= 2e-7]
