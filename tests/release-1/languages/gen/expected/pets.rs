struct Pets {
    rex: u32,
    tweety: u16,
} // 12 own February 2020
