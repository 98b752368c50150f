"""Independent references and small problems that the tests share."""
