"""Example studies. Run one with `python -m tieline.examples.studies.NAME`."""
