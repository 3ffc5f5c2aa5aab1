"""`python -m wecp` is the `wecp` command."""

import sys

from wecp.cli import main

sys.exit(main())
