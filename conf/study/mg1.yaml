title: What variable service costs (M/G/1)
question: At 95% load, how much longer is the queue when service times vary, their mean staying the same?

# The Pollaczek-Khinchine formula gives the exact mean queues: 9.33 and 18.05.
model: queue
params:
  interarrival: {dist: exponential, rate: 0.1}
scenarios:
  steady: {service: {dist: normal, mean: 9.5, std: 1.75}}
  erratic: {service: {dist: exponential, mean: 9.5}}
time_unit: min

# So busy a queue forgets slowly: ten runs of 15,000 minutes leave its mean uncertain by about 40%.
# One long run pays for the warm-up once, and is lengthened until each mean is known to 10%.
horizon: 2000000
warmup: 50000
steady_state: {method: batch_means}
precision: {relative: 0.1, measures: [queue], grow: horizon}

measures:
  queue: {goal: min, unit: customers}
  wait: {goal: min, unit: min}
