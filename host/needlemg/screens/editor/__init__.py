"""The editor of firings, for one recording (`needlemg view`) or for a site of a study."""
