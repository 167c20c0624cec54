"""Height, normal, roughness and AO, estimated from one photo."""
