title: replications
question: null
model: ../model.py:desk
command: null
command_folder: null
data: null
params: {}
scenarios: {}
factors:
  speed:
  - 0.8
  - 1.0
seed: 1
crn: true
replications: 3
horizon: 40.0
warmup: 5.0
time_unit: null
confidence: 0.95
interval: t
joint: false
measures:
  wait:
    goal: min
    unit: min
    risk:
      above:
      - 0.1
  wait_p90:
    of: wait
    statistic: p90
  busy: {}
  served: {}
  overtime: {}
  bonus: {}
comparisons: {}
steady_state: null
precision: null
selection: null
workers: 1
engine: local
scheduler: null
timeout: null
inputs: []
store: ../store
fresh: false
report:
  formats: []
  jobs: false
