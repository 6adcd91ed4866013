"""Stage 5 chooses the tracks that are motor units, and completes their trains."""
