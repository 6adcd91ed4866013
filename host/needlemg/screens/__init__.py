"""The three screens, each a local server and its page: the bedside, the scope and the editor of firings.

`server` starts one, and `app` joins it to its routes. docs/reference/routes.md says which routes programs may rely on.
"""
