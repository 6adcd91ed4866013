"""The bedside's routes. Only those of `examination` choose where a signal is kept."""
