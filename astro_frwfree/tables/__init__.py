"""Read files into named columns, and write tables. `probes` gives the columns their meaning."""
