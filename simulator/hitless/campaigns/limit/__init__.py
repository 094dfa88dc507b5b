"""`hitless limit`: the most growth, or the least hardware, that meets a blocking target."""
