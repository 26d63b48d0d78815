"""What every part needs: errors, the time budget, arithmetic, elections, quotas and scopes."""
