"""Reading and writing files: text as people save it, rules, matrices and solutions."""
