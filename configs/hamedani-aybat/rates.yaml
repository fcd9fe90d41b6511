name: rates
description: The ergodic rates of Theorems 2.2 and 2.7, with their bound (2.7).
problem: {kind: kernel_svm, dataset: [sonar, heart], penalty: l2}
solvers:
  - {method: apd, label: APD1, output: average}
  - {method: apd, label: APD2, accelerate: true, output: average}
  - {method: apdb, label: APDB1, grow: false, output: average}
  - {method: apdb, label: APDB2, accelerate: true, grow: false, output: average}
replications: 3
stop: {iterations: 30000}
figures:
  - {name: rates, title: Averaged iterates and the bound (2.7), measure: saddle_gap, bound: true}
