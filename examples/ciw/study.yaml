title: Should the barista's rail hold more orders?
question: How much sooner do customers get their coffee if the till can run further ahead?
model: cafe.py:cafe
factors:
  tickets: [0, 2, 5]
replications: 40
horizon: 120
time_unit: min
# Ciw draws everything from one stream, so scenarios fall out of step at once and pairing would gain little.
crn: false
interval: skew_adjusted   # a few mornings are far worse than the rest
measures:
  time_to_coffee: {goal: min, unit: min}
  till_stopped: {goal: min}
