"""From YAML and overrides to a validated Study. Only this package knows Hydra and OmegaConf."""
