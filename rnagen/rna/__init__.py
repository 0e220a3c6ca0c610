"""RNA facts shared by both models: bases, pairs, conditions and ViennaRNA's parameters."""
