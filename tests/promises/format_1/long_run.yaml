model: model.py:desk
horizon: 300
steady_state: {method: regenerative}
measures:
  wait: {}
report: {formats: []}
