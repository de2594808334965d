"""The bundled models. Each uses only what a user's model may use."""
