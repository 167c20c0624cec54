"""What a .blend keeps of Texloom."""
