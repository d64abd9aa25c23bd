"""What the paper prints, our experiments beside it, and what its notebooks stand on."""
