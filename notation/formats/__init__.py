"""The JSON formats, as types. `docs/results.md` says what the keys mean, and the service's OpenAPI is made from these.

A name carries its unit. A key that does not apply is left out, and a later release may add keys. The TypedDict is that
of `typing_extensions`, which Pydantic needs before Python 3.12.
"""
