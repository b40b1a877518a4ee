"""Support for a firm's edited copies of earlier releases' templates.

`editions.py` finds such copies. The other modules run only for a project that has one.
"""
