"""Where the shipped grammars, workflow and example config are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent

ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
"""The folder that holds config/, resources/ and workflow/: inside a wheel, or the checkout."""
