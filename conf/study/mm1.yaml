title: A queue warming up (M/M/1)
question: How long does a busy queue take to forget that it started empty, and how many are in it after that?

# The exact long-run mean is 9. From empty, the mean over the first hour is 3.26, over the first 10 hours
# 7.05, and over the first 100 still only 8.78: more replications would not mend that bias.
model: queue
params:
  interarrival: {dist: exponential, rate: 36}
  service: {dist: exponential, rate: 40}
time_unit: h

# A pilot finds how much of the start to delete, and the report shows the curve that it was read from.
# To see the bias, run it with warmup=0 horizon=10.
warmup: auto
horizon: 1000
replications: 40
interval: skew_adjusted   # a run with one long jam lies far above the rest

measures:
  in_system: {goal: min, unit: customers}
  wait: {goal: min, unit: h}
