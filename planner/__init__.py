"""QueueMap: where health services go and how to staff them, with the queue in the optimisation."""
