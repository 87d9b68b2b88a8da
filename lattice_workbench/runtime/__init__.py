"""The machine: external programs, worker processes, threads, memory and optional packages."""
