"""How a component is declared."""
