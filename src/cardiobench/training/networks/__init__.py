"""Each bundled network as it is trained. `export` gives the plain arrays that `models` runs."""
