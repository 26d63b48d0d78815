"""What every part needs: errors, limits, the time budget, exact numbers and files."""
