"""The three screens: the bedside screen, the scope and the editor of firings.

Each screen is a local web server and a page, whose JavaScript is in `page/`. Read `server` first, which starts a
screen, and then `app`, which joins the screen to its routes. docs/reference/routes.md says which routes programs may
rely on.
"""
