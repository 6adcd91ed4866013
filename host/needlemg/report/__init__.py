"""The report: `contents/` says it once, as `blocks`, and `page` and `pdf` draw those. It holds no clinical rule."""
