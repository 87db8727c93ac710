title: How the first weight and its growth affect the bracket penalty
introduction: >-
  A small first weight lets the search leave the feasible region; a large one makes the first stage
  hard. A large factor saves stages, but each starts further from its minimum.
problems: [crescent, sine_peaks]
starts: {sample: halton, count: 6, seed: 1}
methods:
  newton:
    penalty: bracket
    minimizer: newton
    line_search: interval_halving
    r0: [0.01, 1, 100, 10000]
    factor: [2, 10, 100]
