+++
for = "fields, name in data.models"
path = "src/{{ name | snake_case }}.rs"
keep = true
+++
// {{ vars.version }}
pub struct {{ name }} {
    {{ for type, field in fields }}
    pub {{ field }}: {{ type }},
    {{ end for }}
}

impl {{ name }} {
    // gen:keep methods
    // Version {{ vars.version }} has no methods.
    // gen:end
}
