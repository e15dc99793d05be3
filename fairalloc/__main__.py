"""`python -m fairalloc` is the `fairalloc` command."""

import sys

from fairalloc.cli import main

sys.exit(main())
