"""What users are given: a design with its figures and verdict, and tables that compare designs."""
