title: long_run
question: null
model: ../model.py:desk
command: null
command_folder: null
data: null
params: {}
scenarios: {}
factors: {}
seed: 1
crn: true
replications: 1
horizon: 300.0
warmup: 0.0
time_unit: null
confidence: 0.95
interval: t
joint: false
measures:
  wait: {}
comparisons: {}
steady_state:
  method: regenerative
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
