"""What SAT and ILP solvers read and write."""
