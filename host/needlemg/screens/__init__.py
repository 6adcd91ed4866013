"""The bedside screen: a local server and its page. Its routes serve that page, and are not a public interface."""
