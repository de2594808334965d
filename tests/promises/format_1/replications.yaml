model: model.py:desk
factors: {speed: [0.8, 1.0]}
replications: 3
horizon: 40
warmup: 5
measures:
  wait: {goal: min, unit: min, risk: {above: [0.1]}}
  wait_p90: {of: wait, statistic: p90}
  busy: {}
  served: {}
  overtime: {}
  bonus: {}
report: {formats: []}
