VERSION = "0.1.0"

# Raise this when the same events would be recorded as other numbers, so that stored runs are simulated again.
RECORDING_REVISION = 1

# Raise this when a bundled model would give other numbers, for any params. Stores hold it as text, and the
# first one is what 0.1.0 wrote there: the next is "2".
MODELS_REVISION = "a500741ece4f7b54"
