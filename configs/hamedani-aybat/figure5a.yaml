name: figure5a
description: Figure 5a, first-order against interior-point methods on Breast-Cancer.
problem: {kind: kernel_svm, dataset: breast_cancer, penalty: l2, lambda: 1, train_fraction: 0.8}
solvers:
  - {method: apd, label: APD1}
  - {method: apd, label: APD2, accelerate: true}
  - {method: apd, label: APD2-restart, accelerate: true, restart: 500}
  - {method: mirror_prox, label: Mirror-Prox}
  - {method: clarabel, label: Clarabel, history: true}
  - {method: ecos, label: ECOS, history: true}
replications: 10
stop: {seconds: 0.8}
stand_in: Clarabel and ECOS, for SeDuMi and SDPT3.
figures:
  - {name: figure5a, title: "Figure 5a: l2 soft margin", measure: solution_error, axis: seconds, x_scale: linear}
