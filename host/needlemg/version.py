"""The version of needlemg. It has a separate module so that other modules can use it without a circular import."""

__version__ = "0.5.0"
