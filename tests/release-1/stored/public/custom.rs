// Yours since 1.0.
pub const MINE: bool = true;
