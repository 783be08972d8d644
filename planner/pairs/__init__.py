"""What the methods of star pairs share.

Three modules find pairs: `equal_zenith`, `mirrored_azimuths` and `on_the_meridian`. `choosing` schedules them.
"""
