"""The gradient method, and what rests on its derivatives: rounding, and the penalties."""
