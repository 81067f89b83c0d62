"""The paper's claims, each with a criterion, a measurement and the verdict that follows."""
