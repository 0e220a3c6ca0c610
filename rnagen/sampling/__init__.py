"""Samplers for any unambiguous weighted grammar. Nothing here knows about RNA."""
