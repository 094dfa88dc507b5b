"""Record seeded outputs, to show that a change to the code changes none of them."""
