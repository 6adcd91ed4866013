"""What the three screens share: the server around them, and the streaming board."""
