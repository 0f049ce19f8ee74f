"""``python -m propcore``."""

import sys

from propcore.cli import main

if __name__ == "__main__":
    sys.exit(main())
