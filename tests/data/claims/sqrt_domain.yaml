# Right answer: 4 at x = 0, since sqrt(x) needs x >= 0; closed form.
variables: {x: [-4, 6]}
minimize: (x + 2)^2
subject_to: [sqrt(x)^2 <= 5]
start: [1]
