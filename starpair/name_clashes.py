"""Our other packages have common names, so a user's own file may hide one."""

from __future__ import annotations

import importlib.util
import os


def refuse(*packages: str) -> None:
    for name in packages:
        spec = importlib.util.find_spec(name)
        ours = os.path.join(os.path.dirname(os.path.dirname(__file__)), name, "__init__.py")
        if spec and spec.origin and os.path.realpath(spec.origin) != os.path.realpath(ours):
            found = os.path.dirname(spec.origin) if spec.submodule_search_locations else spec.origin
            raise ImportError(f"{found} hides starpair's own package '{name}'. Rename it, such as to my_{name}.")
