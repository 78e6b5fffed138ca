"""Every view, form and URL, in a subpackage for each family of pages."""
