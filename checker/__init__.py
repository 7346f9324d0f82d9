"""Is this answer valid for this plant, and what are its measures?"""
