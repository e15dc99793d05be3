"""`python -m fairalloc` is the `fairalloc` command."""

import os
import sys

# `-m` puts the working directory first on the path, where a stray `csv.py` would be run in place of the real one.
if not sys.flags.safe_path and sys.path[0] != os.path.dirname(os.path.dirname(__file__)):
    del sys.path[0]

from fairalloc.cli import main

sys.exit(main())
