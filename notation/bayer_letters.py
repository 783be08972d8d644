"""Bayer's letters, as they are typed and as they are printed."""

from __future__ import annotations

import re

GREEK = {
    "α": ("alp", "alpha", "alf", "alfa"), "β": ("bet", "beta"), "γ": ("gam", "gamma"), "δ": ("del", "delta"),
    "ε": ("eps", "epsilon"), "ζ": ("zet", "zeta"), "η": ("eta",), "θ": ("the", "theta", "tet"), "ι": ("iot", "iota"),
    "κ": ("kap", "kappa"), "λ": ("lam", "lambda", "lamda"), "μ": ("mu", "my"), "ν": ("nu", "ny"), "ξ": ("xi", "ksi"),
    "ο": ("omi", "omicron", "omikron"), "π": ("pi",), "ρ": ("rho",), "σ": ("sig", "sigma"), "τ": ("tau",),
    "υ": ("ups", "upsilon", "ypsilon"), "φ": ("phi",), "χ": ("chi", "khi"), "ψ": ("psi",), "ω": ("ome", "omega"),
}  # fmt: skip
_SHORT = {words[0]: letter for letter, words in GREEK.items()}
_RAISED = str.maketrans("123456789", "¹²³⁴⁵⁶⁷⁸⁹")
_LABEL = re.compile(rf"({'|'.join(_SHORT)})(\d?)( [A-Z][A-Za-z]{{2}})")


def printed(label: str) -> str:
    """`the Per` as θ Per, and `gam1 And` as γ¹ And."""
    if not (match := _LABEL.fullmatch(label)):
        return label
    letter, component, constellation = match.groups()
    return _SHORT[letter] + component.translate(_RAISED) + constellation
