"""The commands that mark files, read marks, and keep the ledger."""
