"""`python -m conedist` is the `conedist` command."""

import sys

from conedist._cli import main

if __name__ == "__main__":
    sys.exit(main())
