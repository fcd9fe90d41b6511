paper: Hamedani and Aybat (2021)
caveat: >-
  The paper leaves open the alpha of its step sizes (here Lyx) and its splits, and its Breast-Cancer set has
  608 rows to our 683.
claims:
  - {source: Table 1, claim: "The errors match, to a factor of 10", paper: 32 values,
     table: table1, measure: lagrangian_error, within: 10}
  - {source: Figure 1, claim: APD1 beats Mirror-Prox on all four sets in the error of L at k = 2500,
     paper: 3 to 30 times smaller, measure: lagrangian_error, at: 2500, solver: APD1, beats: Mirror-Prox}
  - {source: Figure 2, claim: APD1 beats Mirror-Prox on all four sets in the error of x at k = 2500,
     measure: solution_error, at: 2500, solver: APD1, beats: Mirror-Prox}
  - {source: Section 5.1.1, claim: Mirror-Prox takes at least twice the time of APD1, paper: 2.7 to 3.0 times,
     measure: seconds, at: 2500, solver: Mirror-Prox, ratio_to: APD1, between: [2, .inf]}
  - {source: Section 5.1.1, claim: APD1 is within 1e-4 after 1500 iterations on Ionosphere and Sonar,
     paper: 9.3e-06 and 4.1e-05, measure: lagrangian_error, at: 1500, solver: APD1,
     instances: [ionosphere, sonar], between: [0, 1e-4]}
  - {source: Section 5.1.1, claim: "The test accuracies match, to 3 points", measure: test_accuracy, at: 2500,
     solver: APD1, near: {ionosphere: 93.81, sonar: 84.76, heart: 84.07, breast_cancer: 96.79}, within: 3}
  - {source: Section 5.1.1, claim: 1500 iterations of APD1 take about as long as MOSEK,
     not_run: "This config does not time MOSEK, which needs a licence. With one, add `mosek` to its solvers."}
