"""python -m benchmarks [speed] [honesty] [coverage] [groups] [census] [screening] [stars] [load]"""

import importlib
import os
import platform
import sys

print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
for name in sys.argv[1:] or ["speed", "honesty", "coverage", "groups", "census", "screening", "stars", "load"]:
    print(f"\n{name}")
    importlib.import_module(f"benchmarks.{name}").main()
