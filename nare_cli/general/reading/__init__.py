"""From the arrays that a user gives to one record of the equation that they stand for."""
