"""Files as people have them: slips, encodings, hostile goals and damage."""
