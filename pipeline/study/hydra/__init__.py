"""All that touches Hydra or OmegaConf: composing a study, its overrides, and launching it."""
