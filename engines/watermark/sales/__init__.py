"""From a sale to a find: marking a buyer's files, the ledger of sales, and scans."""
