"""From the bytes of a file to named columns, and back. `probes` gives them a meaning."""
