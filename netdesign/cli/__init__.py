"""The command line. It alone may import `formulations` and `validation`."""
