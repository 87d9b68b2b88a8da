"""Unit cells: their types, joints and fillets, and libraries of their homogenized properties."""
