#!/usr/bin/env python
"""The `fairalloc` command, for a checkout."""

import sys

from fairalloc.cli import main

if __name__ == "__main__":
    sys.exit(main())
