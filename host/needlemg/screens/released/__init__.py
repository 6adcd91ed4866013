"""Routes that are kept only because programs written for earlier releases use them."""
