"""`python -m intervals` is the `intervals` command."""

import sys

from intervals.cli import main

if __name__ == "__main__":
    sys.exit(main())
