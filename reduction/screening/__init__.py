"""From a problem to the solution that can be signed: which rows count, what is refused, and what is left unchecked.

`screen` lists the seven rules and where each lives. `scale` has the one scale on which explanations compete.
"""
