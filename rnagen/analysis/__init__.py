"""What is computed from samples: features, estimates and tables."""
