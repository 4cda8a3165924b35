"""Read tables of measurements and catalogues: which column holds what, and in which unit.

A reader returns plain arrays. The classes in `probes` give them their meaning in a fit, and
`tables` below knows the formats of files.
"""
