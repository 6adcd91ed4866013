"""`needlemg localize` on published cases and on simulated lesions: `python -m bench.lesions`."""
