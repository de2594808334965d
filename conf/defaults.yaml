# @package _global_
# Every study is composed over these values.
defaults:
  - _self_
  - override /hydra/hydra_logging: none
  - override /hydra/job_logging: none

title: null
question: null

model: null
command: null
command_folder: null
data: null

params: {}
scenarios: {}
factors: {}

seed: 1
crn: true
reseed: null
isolate: auto
replications: null
horizon: null
warmup: 0
time_unit: null

confidence: 0.95
interval: t
joint: false
measures: {}
comparisons: {}
steady_state: null
precision: null
selection: null

workers: auto
engine: local
scheduler: null
timeout: null
inputs: []
store: outputs/store
fresh: false
output: null
report:
  formats: [html, markdown]
  jobs: false

hydra:
  job:
    chdir: false
