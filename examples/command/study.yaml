title: Do we need a second repairer?
question: How much more of the time would the machines run?
command:                # a list: no shell is involved
  - python3
  - repair_shop.py
  - --machines={machines}
  - --repairers={repairers}
  - --horizon={horizon}
  - --seed={seed}
params: {machines: 8}
scenarios:
  one_repairer: {repairers: 1}
  two_repairers: {repairers: 2}
replications: 10
horizon: 5000
time_unit: h
timeout: 60
measures:
  availability: {goal: max}
  wait: {goal: min, unit: h}
