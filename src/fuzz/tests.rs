//! Inputs on which a fuzzer made gen fail.

use super::*;

/// The fuzzers are not built with the tests, so this keeps their checks true of ordinary input.
#[test]
fn every_target_passes_on_ordinary_input() {
    let inputs: [&[u8]; 5] = [
        b"",
        b"---\ntitle: a\n---\n# A {{ name }} <%= name %> [b](c.md)\n",
        b"+++\nkeep = true\n+++\n{{ nope( }}\xff",
        b"gen:keep a\nmine\ngen:end\n\x0cgen:keep a\ngen:end\n",
        b"gen-manifest 1\n00000000000000000000000000000001 file a\ndamaged\n",
    ];
    let mut targets = vec![gen_language, mote, front_matter, data, markdown, keep_regions, manifest, cache];
    targets.extend(
        [(cfg!(feature = "ejs"), ejs as fn(&[u8])), (cfg!(feature = "jinja"), jinja)]
            .into_iter()
            .filter_map(|(is_built, target)| is_built.then_some(target)),
    );
    targets.iter().for_each(|target| inputs.into_iter().for_each(target));
}

#[test]
fn a_terminal_escape_in_the_name_of_a_file() {
    gen_language(b"{{ call '\x1b[2J' }}\x0c{{ nope }}");
}

#[test]
#[cfg(feature = "ejs")]
fn an_error_after_lone_carriage_returns() {
    ejs(b"<%= \r\r\r\r\r\r\r\r\r\rxs %> <%= f %>");
}
