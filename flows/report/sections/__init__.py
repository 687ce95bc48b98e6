"""What the report says: a module for each section, from the stored run alone."""
