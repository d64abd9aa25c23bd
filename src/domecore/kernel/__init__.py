"""The compiled eigenvalue count. It makes the method fast, and changes none of its answers."""
