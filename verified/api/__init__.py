"""The code behind the names that `verified` exports. Only those names are public."""
