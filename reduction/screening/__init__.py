"""From a problem to the solution that can be signed: which rows count, what is refused, and what is left unchecked.

`screen` lists the seven rules and where each lives. `priors` has the odds; each rule has its own limits beside it.
"""
