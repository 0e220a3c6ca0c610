"""`python -m rnagen`."""

from rnagen.cli.main import main

main()
