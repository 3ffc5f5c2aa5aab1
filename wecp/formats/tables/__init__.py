"""Tables. Every source becomes a `Table`, `infer` makes its `Schema`, and `apply` reads by that."""
