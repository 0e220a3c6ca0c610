"""Weighted context-free grammars: their files, normal form, checks, counting and parsing."""
