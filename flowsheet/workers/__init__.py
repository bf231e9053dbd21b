"""Worker processes, which studies and the workbench can stop at a time limit."""
