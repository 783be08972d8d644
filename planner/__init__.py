"""Events, pairing, scheduling, setting sheets and graphs."""
