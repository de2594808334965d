model: model.py:desk
factors: {speed: [0.8, 1.0]}
replications: 3
report: {formats: []}
