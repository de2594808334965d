title: isolated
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
reseed: null
isolate: auto
replications: 3
horizon: null
warmup: 0.0
time_unit: null
confidence: 0.95
interval: t
joint: false
measures: {}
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
