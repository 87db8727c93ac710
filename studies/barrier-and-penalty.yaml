title: Barriers and penalties, from inside and from outside
introduction: >-
  A barrier approaches the optimum through feasible points, a penalty through infeasible ones. Both
  paths are smooth in the weight, so their limit can be extrapolated. The augmented Lagrangian
  reaches the same points with a finite weight.
problems: [half_line, parabola, polygon, product]
methods:
  inverse barrier: {penalty: inverse_barrier, r0: auto, factor: 0.1, extrapolate: 1}
  log barrier: {penalty: log_barrier, r0: 10, factor: 0.1, extrapolate: 1}
  bracket: {penalty: bracket, r0: 1, factor: 10, extrapolate: 1}
  augmented Lagrangian: {}
