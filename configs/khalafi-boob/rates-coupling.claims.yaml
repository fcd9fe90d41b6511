paper: Khalafi and Boob (2023)
claims:
  - {source: Theorem 4.7, claim: "With a curved coupling, ALPD falls as 1/K", paper: "-1", measure: gap,
     slope: [100, 1000], solver: ALPD, between: [-1.2, -0.8]}
  - {source: Theorem 5.1, claim: "Inexact ALPD falls as 1/K^2: a slope of -1.8 or steeper", paper: "-2", measure: gap,
     slope: [100, 1000], solver: Inexact ALPD, between: [-100, -1.8]}
