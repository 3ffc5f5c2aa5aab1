"""The public functions that have no module at the top of the package, such as `verify`."""
