"""The full nearest-neighbour energy model, as an unambiguous weighted grammar over a sequence."""
