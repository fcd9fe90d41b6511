paper: Khalafi and Boob (2023)
caveat: >-
  The authors' code takes longer steps than the theorem allows, draws the eigenvalues from [0, 100], not [0,
  200], and leaves a factor 1/2 out of LPD's gap. We follow the paper's data and compute the gap exactly.
claims:
  - {source: Figure 1, claim: "ALPD beats LPD at K = 100, with the steps of the authors' code",
     measure: gap, solver: [ALPD, ALPD prox-g], beats: LPD}
  - {source: Figure 1, claim: "ALPD beats LPD at K = 100, with the steps of the paper's theorem",
     measure: gap, solver: "ALPD (theorem's steps)", beats: LPD}
  - {source: Figure 1, claim: "LPD's gap levels off near 0.75 (q = 2)", measure: gap, solver: LPD,
     near: {q=2: 0.75}, within: 0.25}
