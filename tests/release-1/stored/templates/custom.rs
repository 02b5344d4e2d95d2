+++
once = true
+++
// Yours since {{ vars.version }}.
