title: The price of a European call
question: What is the right to buy at 100 in a year worth, to within five cents?

# The Black-Scholes formula gives the exact price, 10.4506.
model: option
params: {spot: 100, strike: 100, rate: 0.05, volatility: 0.2, maturity: 1, paths: 1000}

# Ask for a precision rather than guess a number of replications. Half the half-width costs four times
# the runs: try precision.absolute=0.025.
precision: {absolute: 0.05, measures: [price]}

measures:
  price: {goal: none, unit: $}
  exercised: {goal: none}   # a share of the paths
