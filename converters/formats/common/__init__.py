"""What the formats share: decoding, XML and JSON with positions, formulas, names, drafts, losses and saving."""
