"""A study: its config, batches, merged tables and report."""
