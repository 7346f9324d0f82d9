"""Plant text to declarations: the grammar, its parser, and what it says of a mistake."""
