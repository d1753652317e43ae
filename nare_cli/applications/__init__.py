"""What follows from a solution, for those who come with a queue or a medium and not with an equation."""
