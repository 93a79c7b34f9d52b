"""Looking after the evidence: checking it, backing it up and letting old clips go."""
