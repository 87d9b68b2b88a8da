"""Other processes, and the threads of this one."""
