"""The bundle's entry point."""

import io
import sys

from ofbstudio.cli import main

# A program without a console has no standard streams on Windows.
sys.stdout = sys.stdout or io.StringIO()
sys.stderr = sys.stderr or io.StringIO()
sys.exit(main())
