"""Plain data and the rules that hold for it. No I/O."""
