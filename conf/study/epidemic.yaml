title: Vaccination against a small epidemic
question: How much does vaccinating some of 100 people lower the chance of a large outbreak?

# One person is infected, and a run ends when nobody is. Unvaccinated, the exact mean final size is 19.81.
model: epidemic
params: {population: 100, infected: 1, infection_rate: 1.5, recovery_rate: 1}
time_unit: infectious periods
factors:
  vaccinated: [0, 20, 40]
replications: 2000

# Most outbreaks die out at once and a few sweep through, so hardly any is near the mean.
# The chance that more than 20 people fall ill says more.
measures:
  final_size: {goal: min, unit: people, risk: {above: [20]}}
  peak: {goal: min, unit: people}
  duration: {goal: none, unit: infectious periods}

comparisons:
  vs_none: {plan: standard, measures: [final_size]}
