"""Many runs at once: a job is one deck with its settings, and a runner does jobs here or on a cluster."""
