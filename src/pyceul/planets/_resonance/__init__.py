"""Mean-motion resonance with a perturber on a circular orbit."""
