"""A mesh of the user's, from the bytes of its file to the facets of one membrane."""
