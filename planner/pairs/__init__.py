"""What the methods of star pairs share.

Three modules find pairs: `equal_zenith`, `mirrored_azimuths` and `on_the_meridian`. `selection` schedules them for an
`objective`. `resume_and_repeat` resumes a night and repeats it on further ones, and `spares` finds stand-ins.
"""

PAIR_LIMITS = ("zenith_min", "zenith_max", "precision", "tolerance", "nights", "spares", "resume")
