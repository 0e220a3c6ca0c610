"""rnagen."""
