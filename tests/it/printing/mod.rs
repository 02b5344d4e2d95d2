//! What a template prints stays data, and config files parse.

mod config;
mod markup;
mod texts;
mod warnings;
