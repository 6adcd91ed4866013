"""What the screens share: starting and guarding the server, and streaming from the board.

Read `instrument` first. Nothing here imports a screen.
"""
