# Right answer: 2.25 at (3, 2). The constraint is x <= 3 or x >= 7; closed form on each side.
variables: {x: [0, 10], y: [0, 10]}
minimize: (x - 4.5)^2 + (y - 2)^2
subject_to: [sqrt((x - 5)^2) >= 2]
start: [8, 2]
