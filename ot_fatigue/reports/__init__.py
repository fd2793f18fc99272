"""Results for people: tables for the terminal, pictures, and the HTML report."""
