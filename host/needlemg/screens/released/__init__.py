"""Routes and keys that are kept only because programs written for earlier releases use them."""
