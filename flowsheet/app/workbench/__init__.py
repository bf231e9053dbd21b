"""The workbench: two pages in the browser, and routes for spreadsheets.

The server (`server`, `guards`, `routes`) only checks requests and keeps the `open_case`. Whatever
calculates is a function that a process of the `pool` runs, so that it can be stopped: `plant`, with
`fields` and `editing`, for the flowsheet page; `mixtures` and `equilibrium` for the other; and
`cells` for spreadsheets.
"""
