"""What the operators share: mixins, their input, and the tools of every panel."""
