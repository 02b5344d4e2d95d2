Order: {id: u64, total: f64}
User: {name: String}
