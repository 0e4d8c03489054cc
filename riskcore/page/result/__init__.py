"""The live result: worked out in other processes, and shown beside the drawing."""
