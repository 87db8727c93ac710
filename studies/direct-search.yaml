title: Direct search without derivatives
introduction: >-
  Hooke-Jeeves and Rosenbrock's rotating coordinates compare function values only. With a constraint,
  they can reject infeasible trials or minimize a penalized function. Rejection is simpler, and can
  stall on a curved boundary.
problems: [bowl, tilted_bowl, disc]
methods:
  Hooke-Jeeves: {minimizer: hooke_jeeves, penalty: reject, step: [0.5, 1]}
  Rosenbrock: {minimizer: rosenbrock, penalty: reject, step: 0.8}
  Rosenbrock with multipliers: {minimizer: rosenbrock, penalty: augmented_lagrangian, step: 0.8}
