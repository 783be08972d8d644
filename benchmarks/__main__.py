"""python -m benchmarks [speed] [honesty] [coverage] [groups] [planning] [census] [screening] [stars] [load]"""

import importlib
import os
import platform
import sys

print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
PARTS = ["speed", "honesty", "coverage", "groups", "planning", "census", "screening", "stars", "load"]
for name in sys.argv[1:] or PARTS:
    print(f"\n{name}")
    importlib.import_module(f"benchmarks.{name}").main()
