# Run it with: saddlebench run experiment.yaml
name: my-experiment                 # results go to results/my-experiment

problem:
  kind: kernel_svm                  # `saddlebench list` shows the kinds, and `saddlebench list kernel_svm` its keys
  dataset: [sonar, heart]           # a list is a grid; for your own file: {path: data.csv, target: label}
  penalty: l2
  lambda: 1

solvers:
  - auto
  - apdb
  - {method: apd, label: APD2-restart, accelerate: true, restart: 500}
  # Your own method. Naming a Python file makes saddlebench run that file.
  - {method: "my_method.py:my_method", label: mine, scale: [1, 2]}

reference: auto                     # or mosek, clarabel, scs, ecos, none
replications: 3                     # each draws its own split, which all solvers share
seed: 0
stop: {tolerance: 1e-6, iterations: 5000, seconds: 10}    # whichever comes first
