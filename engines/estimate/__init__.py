"""Height, normal, roughness, AO and metallic, estimated from one photo."""
