title: Five inventory policies
question: Does any policy cost less a month than today's, which orders up to 40 when the stock is below 20?

# Each month, if the stock is below s, order up to S. One replication is 120 months.
model: inventory
scenarios:
  s20_S40: {s: 20, S: 40}
  s20_S80: {s: 20, S: 80}
  s40_S60: {s: 40, S: 60}
  s40_S100: {s: 40, S: 100}
  s60_S100: {s: 60, S: 100}

# Replication j meets the same demands under every policy, so the differences are paired.
# Run it with crn=false to see how much wider they are without that.
replications: 20

# The cost is the sum of the outputs ordering, holding and shortage. List any of them here to see it too.
measures:
  cost: {goal: min, unit: $/month}

# The confidence holds for the four differences together, not for each alone.
comparisons:
  vs_standard: {plan: standard, standard: s20_S40}
