"""Follows motor units from one recording to another by the shapes of their potentials.

`shapes` measures how two potentials differ, `pairing` pairs the units of two recordings, `gains` puts the recordings
on one scale, and `grouping` joins the pairs. `following` composes those steps into the `Tracking` of `result`.
"""
