"""Mathematics that flight code may know, and that the plant uses too."""
