"""Where tile sets come from: photos, atlases, examples and files."""
