"""Users' own engines: how they are registered, told apart by their code, and sent to workers."""
