title: Do we need a third nurse?
question: Does the mean wait fall by enough to pay for it?
model: clinic.py:clinic
params: {arrival_rate: 0.2}
scenarios:
  today: {nurses: 2}
  third_nurse: {nurses: 3}
replications: 30
horizon: 5000
warmup: 500
measures:
  wait: {goal: min, unit: min}
  wait_p95: {of: wait, statistic: p95}
comparisons:
  vs_today: {plan: standard, standard: today}
