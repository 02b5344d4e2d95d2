//! What a template prints stays data.
