"""python -m starpair"""

import sys

from starpair.cli import main

sys.exit(main())
