"""Documents of tables and figures, and their writers. It knows no physics."""
