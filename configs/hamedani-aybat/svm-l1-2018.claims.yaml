paper: Hamedani and Aybat (2021)
claims:
  - {source: 2018 text, claim: "With these steps both methods are within 1e-3 at k = 2500", paper: 2.0e-04 or less,
     measure: lagrangian_error, at: 2500, between: [0, 1e-3]}
