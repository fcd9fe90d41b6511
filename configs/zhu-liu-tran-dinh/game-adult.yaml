name: game-adult
description: Figure 2, the game on two simplices, on blocks of adult.
problem: {kind: simplex_game, dataset: adult, blocks: 30, standardize: false}
solvers:
  - {method: zlt, label: v1, variant: 1, rho: [0.001, 0.01, 0.1, 1, 10], best_of: gap}
  - {method: zlt, label: v3, variant: 3, rho: [0.001, 0.01, 0.1, 1, 10], best_of: gap}
  - {method: apd, label: APD, output: average, lipschitz_scale: [0.01, 0.03, 0.1, 0.3, 1], best_of: gap}
  - {method: mirror_prox, label: Mirror-Prox, output: average, lipschitz_scale: [0.01, 0.03, 0.1, 0.3, 1], best_of: gap}
reference: none
replications: 6
stop: {iterations: 1000}
record: {every: 250, at: [3, 10, 30, 100]}
stand_in: adult, for real-sim.
reduced: 6 blocks; the paper has 30.
full: {replications: 30}
figures:
  - {name: figure2, title: "Stand-in for Figure 2: adult", measure: gap}
  - {name: figure2-seconds, title: The same by time, measure: gap, axis: seconds}
