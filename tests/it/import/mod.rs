//! Projects of other generators, built in place.
