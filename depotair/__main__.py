"""`python -m depotair` is the `depotair` command."""

from services.cli.main import main

main()
