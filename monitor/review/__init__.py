"""The work of the training officer and the supervisor: reports, audits and exports."""
