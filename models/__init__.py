"""The bundled models. Each runs and records only as a user's model may."""
