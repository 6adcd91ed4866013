"""What every stage works on: a track, with its template and its rhythm, and the stretch of signal that it lies in."""
