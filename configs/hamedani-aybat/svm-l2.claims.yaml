paper: Hamedani and Aybat (2021)
caveat: >-
  The paper leaves open the alpha of its step sizes (here Lyx), the bound on x in Lyx (here 1 / lambda) and
  its splits. Its Ionosphere and Heart errors level off at 1.6e-06 and 3.0e-11 for every method, which
  suggests that they measure its reference.
claims:
  - {source: Table 2, claim: "The errors match, to a factor of 10", paper: 64 values,
     table: table2, measure: lagrangian_error, within: 10}
  - {source: Figure 3, claim: APD2-restart is best on all four sets in the error of L at k = 1000,
     measure: lagrangian_error, at: 1000, solver: APD2-restart, beats: [APD1, APD2, Mirror-Prox]}
  - {source: Figure 4, claim: APD2-restart is best on all four sets in the error of x at k = 1000,
     measure: solution_error, at: 1000, solver: APD2-restart, beats: [APD1, APD2, Mirror-Prox]}
  - {source: Section 5.1.1, claim: APD1 and APD2-restart need fewer iterations than Mirror-Prox to reach 1e-4,
     measure: lagrangian_error, reach: 1e-4, cost: iterations, solver: [APD1, APD2-restart], beats: Mirror-Prox}
  - {source: Section 5.1.1, claim: Mirror-Prox takes almost twice the time of APD (1.6 to 2.4 times),
     paper: 1.8 to 2.0 times, measure: seconds, at: 2500, solver: Mirror-Prox, ratio_to: APD1, between: [1.6, 2.4]}
  - {source: Section 5.1.1, claim: "On Sonar, APD2-restart reaches 1e-6 in at most a third of Mirror-Prox's time",
     paper: a quarter, measure: lagrangian_error, reach: 1e-6, cost: seconds, instances: sonar,
     solver: APD2-restart, ratio_to: Mirror-Prox, between: [0, 0.334]}
  - {source: Table 2, claim: "The test accuracies match, to 3 points", measure: test_accuracy, at: 2500,
     solver: APD2-restart, near: {ionosphere: 93.9, sonar: 82.1, heart: 83.0, breast_cancer: 96.9}, within: 3}
