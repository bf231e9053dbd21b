"""The workbench: two pages in the browser, and routes for spreadsheets.

The server (`server`, `guards`, `routes`) only checks requests and keeps the open case. Whatever
calculates is a function that a process of the `pool` runs, so that it can be stopped: `plant` for
the flowsheet page, `mixtures` and `equilibrium` for the other, and `cells` for spreadsheets.
"""
