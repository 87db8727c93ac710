# Right answer: 700 at n = 7; enumeration.
variables: {n: {lower: 1, upper: 20, type: integer}}
minimize: 100*n
subject_to: [0.05^n <= 1e-9]
