paper: Hamedani and Aybat (2021)
caveat: >-
  The paper does not give zeta; here it is 0.1. Its text does not rank the two methods on this problem; the row tests its general conclusion.
claims:
  - {source: Figure 7, claim: APDB reaches 1e-6 in (5.5) in fewer gradient calls than PEGM,
     measure: convex_error, reach: 1e-6, solver: APDB, beats: PEGM}
