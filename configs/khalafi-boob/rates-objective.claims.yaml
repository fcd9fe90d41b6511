paper: Khalafi and Boob (2023)
claims:
  - {source: Theorem 3.2, claim: "With only g strongly convex, LPD falls as 1/K", paper: "-1", measure: gap,
     slope: [2000, 16000], solver: LPD, between: [-1.2, -0.8]}
  - {source: Theorem 4.4, claim: "ALPD falls as 1/K^2: a slope of -1.8 or steeper", paper: "-2", measure: gap,
     slope: [2000, 16000], solver: ALPD, between: [-100, -1.8]}
