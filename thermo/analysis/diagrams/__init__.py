"""Phase diagrams. Each function takes a fluid, and returns a `Diagram`."""
