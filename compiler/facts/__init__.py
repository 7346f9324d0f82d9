"""What the facts of a plant come to, where several questions need the same."""
