"""Where the tests marked `corpus` find their circuits."""

import os
from pathlib import Path

# Made absolute on import, because each test then moves to a folder of its own.
CORPUS = Path(os.environ.get("MBQC_CORPUS", "no corpus")).resolve()
