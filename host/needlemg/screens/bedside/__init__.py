"""The bedside screen, `needlemg serve`, which takes an examination from its start to its signed report.

Read `live` first. It joins the streaming board to the studies on disk (`clinic`) and to the examiner's progress
(`flow`). `routes` has the HTTP routes, `bodies` has their requests, and `answers` has their responses.
"""
