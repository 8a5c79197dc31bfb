"""From explanations to probabilities, through counts or through BDDs."""
