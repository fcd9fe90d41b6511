name: qp-test-sets
description: A race on the Maros-Meszaros and QPLIB files in the data folder. Use --set problem.file=... for others.
problem:
  kind: qcqp
  file: ["data:maros_meszaros/*.QPS", "data:qplib/*.qplib"]
solvers:
  - auto
  - {method: auto, label: auto (first-order only), newton: false}
  - apdb
  - pegm
  - lalm
  - scs
  - clarabel
stop: {tolerance: 1e-6, seconds: 10}
