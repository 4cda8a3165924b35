"""Find the parameters that fit any probes best, and their errors."""
