// 1.0
pub struct Order {
    pub id: u64,
    pub total: f64,
}

impl Order {
    // gen:keep methods
    pub fn is_free(&self) -> bool {
        self.total == 0.0
    }
    // gen:end
}
