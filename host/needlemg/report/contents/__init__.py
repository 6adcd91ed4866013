"""What the report says, as blocks: a module for each of its parts."""
