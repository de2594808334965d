VERSION = "0.1.0"

# Raise this when the same events would be recorded as other numbers, so that stored runs are simulated again.
RECORDING_REVISION = 1
