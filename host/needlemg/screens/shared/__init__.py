"""What the screens share: the guard and the start of their server, and the streaming board with its routes.

Nothing here imports a screen.
"""
