title: Tellers for a bank's day
question: How many tellers keep the share of customers who wait over five minutes below one in ten?

# The doors close after eight hours and the last customer is served. The day has a natural start and end,
# so there is no horizon and no warm-up: opening with an empty bank is part of the question.
model: queue
params:
  interarrival: {dist: exponential, mean: 1}
  service: {dist: exponential, mean: 4}
  until: 480
time_unit: min
factors:
  servers: [5, 6, 7]

# One replication is one day. Waits within a day are correlated; days are independent.
replications: 200
# Most days are quiet and a few are bad, which makes the plain t interval too hopeful.
interval: skew_adjusted

measures:
  long_waits: {of: wait, above: 5, goal: min}
  wait: {goal: min, unit: min, risk: {quantiles: [0.9]}}   # the quantile is a bad day's mean wait
  utilization: {goal: none}

comparisons:
  vs_promise: {target: {long_waits: 0.1}}
