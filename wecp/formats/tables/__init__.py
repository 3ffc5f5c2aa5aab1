"""Read edge lists and matrices from text files, workbooks and data frames.

Every source becomes a `Table` of text cells. `infer` guesses the table's layout, which is its
`Schema`, and `apply` reads the edges by that schema.
"""
