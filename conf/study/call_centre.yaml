title: A call centre's weekly rota
question: With the same agent-hours, do fewer callers hang up if the rota follows the week's demand?

model: network
params:
  sources:
    calls:
      to: agents
      rates: {period: 1440, values: [2.0, 1.7, 1.5, 1.5, 1.4, 0.9, 0.8]}   # a minute, Monday to Sunday
  stations:
    agents:
      service: {dist: lognormal, mean: 6, std: 4}
      patience: {dist: exponential, mean: 5}
scenarios:
  flat: {stations: {agents: {servers: 10}}}
  follows_demand: {stations: {agents: {servers: {period: 1440, values: [14, 12, 11, 10, 10, 7, 6]}}}}
time_unit: min

# Monday never becomes like Sunday, but one week is like another. With `cycle`, one long run is cut only
# at the ends of weeks.
warmup: 10080       # one week
horizon: 1018080    # and a hundred more
steady_state: {method: batch_means, cycle: 10080}

measures:
  hung_up: {of: agents_abandoned, goal: min}
  hung_up_on_monday: {of: agents_abandoned, during: [0, 1440], goal: min}
  hung_up_on_sunday: {of: agents_abandoned, during: [8640, 10080], goal: min}
  wait: {of: agents_wait, goal: min, unit: min}   # of those who are answered
