title: One fast machine or two slow ones?
question: Which gives the first 100 jobs of a day the shorter wait, and which gets them out sooner?

model: queue
params:
  interarrival: {dist: exponential, mean: 1}
  limit: 100
scenarios:
  one_fast: {servers: 1, service: {dist: exponential, mean: 0.9}}
  two_slow: {servers: 2, service: {dist: exponential, mean: 1.8}}
time_unit: min

# The exact mean waits are 4.134 and 3.700, yet one independent run of each ranks them wrongly 44% of the
# time. Here both get the same jobs, so the difference is sharp while the two means are still vague.
# Run it with crn=false to see that difference vanish in the noise.
replications: 200

# The measure decides the winner: two machines start a job sooner, but take twice as long over it.
measures:
  wait: {goal: min, unit: min}
  time_in_system: {goal: min, unit: min}
