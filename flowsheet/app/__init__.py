"""The command line and the workbench. Nothing imports this package."""
