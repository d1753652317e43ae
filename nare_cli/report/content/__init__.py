"""What tables and figures share: stored rows by column, what differs between them, and their words."""
