"""What every other package shares: recordings, spans, errors, files and filters."""
