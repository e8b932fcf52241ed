"""Stand-ins for the classes of other packages."""
