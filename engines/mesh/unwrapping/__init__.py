"""A UV layout from the shape alone: charts, their flattening, and their packing."""
