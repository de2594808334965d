title: Which improvement for the small factory?
question: Which one change shortens a part's time in the factory most?

model: network
params:
  sources:
    parts: {to: machine, interarrival: {dist: exponential, mean: 1}}
  stations:
    machine:
      service: {dist: uniform, low: 0.65, high: 0.70}
      breakdowns:
        up: {dist: exponential, mean: 360}
        repair: {dist: uniform, low: 8, high: 12}
      next: {inspection: 1}
    inspection:
      service: {dist: uniform, low: 0.75, high: 0.80}
      next: {machine: 0.1}   # rework; the rest are good, and leave
scenarios:
  today: {}
  quick_repairs: {stations: {machine: {breakdowns: {repair: {low: 4, high: 6}}}}}
  half_the_rework: {stations: {inspection: {next: {machine: 0.05}}}}
  faster_inspection: {stations: {inspection: {service: {low: 0.69, high: 0.74}}}}
time_unit: min
horizon: 10000
warmup: 1000

# Further runs go only to the scenarios that may still be the best. If the best leads by 0.05 min or more,
# it is found at least 95 times in 100.
replications: 10   # the first stage
selection: {measure: time_in_system, indifference: 0.05}

measures:
  time_in_system: {goal: min, unit: min}
  # No change can raise this: a factory that keeps up makes what it is sent, 60 good parts an hour.
  parts_an_hour: {formula: 60 * throughput, goal: max}

comparisons:
  vs_today: {plan: standard, standard: today, measures: [time_in_system]}
