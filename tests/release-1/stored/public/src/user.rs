// 1.0
pub struct User {
    pub name: String,
}

impl User {
    // gen:keep methods
    // Version 1.0 has no methods.
    // gen:end
}
