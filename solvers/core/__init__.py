"""What all solvers share: problems, plans, budgets, the way in, and the parts of kernels and proofs."""
