"""Network readers, one a format. Each gives a `Draft`, which one set of rules turns into a topology."""
