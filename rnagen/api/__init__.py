"""The public classes and functions, which `rnagen` exports."""
