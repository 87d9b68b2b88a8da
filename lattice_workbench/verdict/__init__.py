"""The limits that a design must meet, and the verdict on a design that some model has analysed."""
